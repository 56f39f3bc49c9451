(** Algorithm 1 with deadbeat gains: the sub-states become exact one after the other. *)
From mathcomp Require Import all_ssreflect ssralg ssrnum zify_ssreflect.
From Observers Require Import Spec Vectors Network Ages1 Blocks Errors1.
Set Implicit Arguments.
Unset Strict Implicit.
Import GRing.Theory.

Section Exact1.
Variables (R : realFieldType) (P : plant R) (Z : coordinates R) (L : node -> matrix R).
Hypothesis form : block_form P Z.
Hypothesis dead : forall j, j \in nodes P -> deadbeat (dim Z j) (A_ Z j j) (C_ Z j j) (L j).

Let size_L j (node : j \in nodes P) : size (L j) = dim Z j := proj1 (dead node).

(** From step [wait s] on, all information is from step s or later. *)
Fixpoint deadline (wait : nat -> nat) j :=
  if j is j.+1 then wait (deadline wait j + dim Z j) else 0.

Section OneRun.
Variable W : world R.
Notation run := (run1 P W Z L).

Definition exact_below j K := forall k i q, K <= k -> i \in nodes P -> q < j ->
  estimate (run k i q) = part Z q (z P W Z k).

Lemma apply_exact M k i q r : estimate (run k i q) = part Z q (z P W Z k) ->
  ((M · error P W Z L k i q)`_r = 0)%R.
Proof. by rewrite apply_error => ->; rewrite subrr. Qed.

Lemma source_exact j K : j \in nodes P -> exact_below j K ->
  forall k, K + dim Z j <= k -> estimate (run k j j) = part Z j (z P W Z k).
Proof.
move=> node below; apply: (deadbeat_settles (dead node)) => [|k|k|k r late].
- exact: size_A_ node.
- by rewrite (size_part (form_total form)) ?size_z.
- exact: size_estimate.
rewrite -nth_sub source_error // big_iotaS big1_seq ?addr0 ?nth_sub // => q /andP[_].
rewrite mem_iota => /(below _ _ _ late node) exact; rewrite nth_sub apply_exact // nth_apply.
by rewrite dot0 ?subr0 // => c; right; apply: apply_exact.
Qed.

Lemma fresh_exact j K : j \in nodes P -> exact_below j K -> forall k i, i \in nodes P ->
  dated (K + dim Z j) k (run k i j) -> estimate (run k i j) = part Z j (z P W Z k).
Proof.
move=> nodej below; elim=> [|k IH] i nodei [m]; have [->|follower] := eqVneq i j;
  try by move=> _ late; apply: (source_exact nodej below); lia.
  by rewrite run1_0 // (negbTE follower).
have [u [nodeu -> step]] := follower_error W L form k nodei nodej follower.
case age: (τ _) => [m'|] // [<-] late; apply: error0 => // r.
rewrite step apply_exact; last by apply: IH => //; exists m' => //; lia.
rewrite big1_seq ?addr0 // => q /andP[_]; rewrite mem_iota => earlier.
by apply/apply_exact/below => //; lia.
Qed.

Lemma exact_by_deadline wait : (forall s, s <= wait s) ->
  (forall s k i j, i \in nodes P -> j \in nodes P -> wait s <= k -> dated s k (run k i j)) ->
  forall k i, deadline wait (N P) <= k -> i \in nodes P -> estimate1 P Z (run k i) = x P W k.
Proof.
move=> later fresh k i late node.
suff exact : exact_below (N P) (deadline wait (N P)).
  rewrite -(T_z W form) -[z _ _ _ _]take_size size_z // -(form_total form) -flatten_parts.
  by congr (_ · flatten _); apply/eq_in_map => j; rewrite in_nodes; apply: exact.
elim: {-2}(N P) (leqnn (N P)) {k i late node} => // j IH nodej k i q /= late nodei.
have below := IH (ltnW nodej); rewrite -in_nodes in nodej.
rewrite ltnS leq_eqVlt => /predU1P[->|]; first exact/(fresh_exact nodej below)/fresh.
by apply: below => //; have := later (deadline wait j + dim Z j); lia.
Qed.
End OneRun.

Lemma finite_time t : exists K, forall W, jointly_connected P W t ->
  forall k i, K <= k -> i \in nodes P -> estimate1 P Z (run1 P W Z L k i) = x P W k.
Proof.
exists (deadline (fun s => t (s + (N P - 1))) (N P)) => W connected.
have grows s : s <= t s by elim: s => // s; have [] := proj2 connected s; lia.
apply: exact_by_deadline => [s|s k i j nodei nodej]; first by have := grows (s + (N P - 1)); lia.
by case/(tight_age_bound Z L connected nodei nodej) => m; exists m => //; have := grows s; lia.
Qed.

Lemma bounded_time W t w k i : jointly_connected P W t ->
  (forall q, t q.+1 - t q <= w) -> n P + 2 * N P * (N P - 1) * w <= k -> i \in nodes P ->
  estimate1 P Z (run1 P W Z L k i) = x P W k.
Proof.
move=> connected short late; have [first _] := connected; pose wait s := s + 2 * (N P - 1) * w.
have sum j : deadline wait j = offset (dim Z) j + j * (2 * (N P - 1) * w).
  by elim: j => //= j ->; rewrite offsetS /wait; lia.
apply: (@exact_by_deadline W wait) => [s|s {late}k {}i j nodei nodej|]; rewrite /wait.
- exact: leq_addr.
- move=> late; have [->|follower] := eqVneq i j.
    by exists 0; rewrite ?source_age // (leq_trans _ late) ?leq_addr.
  have [q near] : exists q, s <= t q <= s + w.
    elim: s {late} => [|s [q near]]; first by exists 0; rewrite first.
    by case: (ltnP s (t q)); [exists q | exists q.+1; have := short q;
      have [] := proj2 connected q]; lia.
  have [|m age recent] := @tight_age_bound _ _ _ Z L _ connected q k i j nodei nodej.
    by have := @span_le t w q (N P - 1) (fun p _ => short p); move: nodei nodej;
      rewrite !in_nodes; nia.
  by exists m => //; lia.
by rewrite sum form_total //; lia.
Qed.
End Exact1.
