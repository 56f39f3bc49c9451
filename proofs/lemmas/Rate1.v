(** Algorithm 1 with stable gains: the decay passes from block to block, and from age to age. *)
From mathcomp Require Import all_ssreflect ssralg ssrnum zify_ssreflect.
From Observers Require Import Spec Vectors Network Ages1 Blocks Errors1 Decay.
Set Implicit Arguments.
Unset Strict Implicit.
Import GRing.Theory Num.Theory Order.Theory.
Local Open Scope ring_scope.

Section Rate1.
Variables (R : realFieldType) (P : plant R) (W : world R) (Z : coordinates R).
Variables (L : node -> matrix R) (t : nat -> nat) (w : nat) (ρ0 ρ : R).
Hypothesis form : block_form P Z.
Hypothesis gains : forall j, j \in nodes P -> stable ρ0 (dim Z j) (A_ Z j j) (C_ Z j j) (L j).
Hypotheses (connected : jointly_connected P W t) (short : forall q, (t q.+1 - t q <= w)%N).
Hypothesis rates : 0 < ρ0 < ρ.
Notation run := (run1 P W Z L).
Notation error := (error P W Z L).

Let ρ_gt0 : 0 < ρ. Proof. by case/andP: rates; apply: lt_trans. Qed.
Let power_ge0 k : 0 <= ρ ^+ k. Proof. by rewrite exprn_ge0 ?ltW. Qed.
Let size_L j (node : j \in nodes P) : size (L j) = dim Z j := proj1 (gains node).

Definition errors_below j k v := exists i q, [/\ i \in nodes P, (q < j)%N & v = error k i q].

Lemma source_decays j : j \in nodes P -> decays ρ (errors_below j) ->
  decays ρ (fun k v => v = error k j j).
Proof.
move=> node below.
have [U _ input] := decays_sum (g := G_ Z L j) (iota 0 j) below (fun q => tame_observer _ _ _).
apply: (driven (U := U) ρ_gt0 rates (gains node)) => [|k|k r]; first exact: size_A_ node.
  by rewrite size_add size_map size_estimate // (size_part (form_total form)) ?size_z ?maxnn.
rewrite source_error // big_iotaS addrC addKr; apply: (input k (error k j)) => q.
by rewrite mem_iota => earlier; exists j, q.
Qed.

Lemma young_decays j m : j \in nodes P -> decays ρ (errors_below j) ->
  decays ρ (fun k v => exists i a, [/\ i \in nodes P, τ (run k i j) = Some a, (a < m)%N
    & v = error k i j]).
Proof.
move=> nodej below; have [c c_ge0 source] := source_decays nodej below.
have [U U_ge0 input] := decays_sum (iota 0 j) below (fun q => tame_apply (A_ Z j q)).
have [K K_ge0 stretch] := tame_apply (A_ Z j j).
elim: m => [|m [b b_ge0 IH]]; first by exists 0 => // k v r [i [a []]].
exists (Num.max c ((b * K + U) / ρ)) => [|k _ r [i [a [nodei + young ->]]]].
  by rewrite le_maxr c_ge0.
have [-> _|follower] := eqVneq i j.
  by rewrite (le_trans (source _ _ _ erefl)) // ler_wpmul2r // le_maxr lexx.
case: k => [|k]; first by rewrite run1_0 // (negbTE follower).
have [u [nodeu -> ->]] := follower_error W L form k nodei nodej follower.
case age: (τ _) => [a'|] // [older]; apply: le_trans (ler_norm_add _ _) _.
apply: (@le_trans _ _ (b * ρ ^+ k * K + U * ρ ^+ k)); first apply: ler_add.
- by apply: stretch => r'; apply: IH; exists u, a'; rewrite -older in young.
- by apply: (input k (error k i)) => q; rewrite mem_iota => earlier; exists i, q.
by rewrite mulrAC -mulrDl exprS mulrA ler_wpmul2r // -ler_pdivr_mulr // le_maxr lexx orbT.
Qed.

Lemma bounded_age k i j : i \in nodes P -> j \in nodes P -> (t (N P - 1) <= k)%N ->
  exists2 m, τ (run k i j) = Some m & (m <= 2 * (N P - 1) * w)%N.
Proof.
move=> nodei nodej /subnK <-.
suff [q late within] : exists2 q, (N P - 1 <= q)%N
  & (t q <= k - t (N P - 1) + t (N P - 1) < t q.+1)%N.
  exact: (age_within Z L connected nodei nodej late within).
elim: (k - _)%N => [|a [q late within]].
  by exists (N P - 1)%N; rewrite // leqnn; case: (proj2 connected (N P - 1)%N).
have [grows _] := proj2 connected q.+1.
by case: (ltnP (a.+1 + t (N P - 1)) (t q.+1)); [exists q | exists q.+1]; clear rates ρ_gt0; lia.
Qed.

Lemma early_decays j K :
  decays ρ (fun k v => exists i, [/\ i \in nodes P, (k < K)%N & v = error k i j]).
Proof.
pose c := \sum_(k < K) \sum_(i < N P) norm1 (error k i j) / ρ ^+ k.
have term_ge0 k i : 0 <= norm1 (error k i j) / ρ ^+ k by rewrite divr_ge0 ?sumr_ge0.
exists c => [|k _ r [i [/[1!in_nodes] node early ->]]]; first by do 2!apply: sumr_ge0 => ? _.
rewrite (le_trans (le_norm1 _ _)) // -ler_pdivr_mulr ?exprn_gt0 //.
rewrite /c (bigD1 (Ordinal early)) //= (bigD1 (Ordinal node)) //= -addrA ler_addl.
by apply: addr_ge0; do !apply: sumr_ge0 => ? _.
Qed.

Lemma all_decay j : (j <= N P)%N -> decays ρ (errors_below j).
Proof.
elim: j => [|j IH] nodej; first by exists 0 => // k v r [i [q []]].
have below := IH (ltnW nodej); rewrite -in_nodes in nodej.
have [c c_ge0 bound] := decays_either ρ_gt0 below (decays_either ρ_gt0
  (early_decays j (t (N P - 1))) (young_decays (2 * (N P - 1) * w).+1 nodej below)).
exists c => // k _ r [i [q [nodei + ->]]]; rewrite ltnS leq_eqVlt => /predU1P[->|earlier];
  apply: bound;
  [right | by left; exists i, q].
case: (ltnP k (t (N P - 1))) => [early|/(bounded_age nodei nodej) [m ? ?]]; first by left; exists i.
by right; exists i, m.
Qed.

Lemma converges i : i \in nodes P -> converges_at P W ρ (fun k => estimate1 P Z (run k i)).
Proof.
move=> node; have [c c_ge0 bound] := all_decay (leqnn _); have [K _ stretch] := tame_apply (T Z).
exists (c * K) => k r; rewrite -(T_z W form) !nth_apply -dot_sub -nth_apply mulrAC.
apply: stretch => {}r; rewrite nth_sub -[z _ _ _ _]take_size size_z // -(form_total form).
rewrite -flatten_parts /mkseq -/(nodes P).
elim: {-2}(nodes P) (fun j (h : j \in nodes P) => h) r => [|j js IH] among r /=.
  by rewrite nth_nil subrr normr0 mulr_ge0.
have nodej := among j (mem_head _ _).
rewrite !nth_cat size_estimate // (size_part (form_total form)) ?size_z //; case: ifP => _.
  by rewrite -nth_sub; apply: bound; exists i, j; rewrite -in_nodes.
by apply: IH => q later; apply: among; rewrite inE later orbT.
Qed.
End Rate1.
