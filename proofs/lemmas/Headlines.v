(** From observability alone: the decomposition, then the gains, then the run. *)
From mathcomp Require Import all_ssreflect ssralg ssrnum.
From Observers Require Import Spec Vectors Network Blocks Exact1 Deadbeat Decomposition.
From Observers Require Ages2 Convergence2.
Set Implicit Arguments.
Unset Strict Implicit.

Section Headlines.
Variables (R : realFieldType) (P : plant R).

Lemma design1 : observable (n P) (A P) (map (C P) (nodes P)) -> exists Z L, block_form P Z /\
  forall j, j \in nodes P -> deadbeat (dim Z j) (A_ Z j j) (C_ Z j j) (L j).
Proof.
case/decomposition=> Z form seen; exists Z.
have [j node|L] := @choose_each _ [::] (fun j =>
  deadbeat (dim Z j) (A_ Z j j) (C_ Z j j)) (nodes P).
  exact: deadbeat_exists (size_A_ form j node) (seen j node).
by exists L.
Qed.

Lemma finite_time : observable (n P) (A P) (map (C P) (nodes P)) ->
  exists Z L, block_form P Z /\ forall t, exists K, forall W, jointly_connected P W t ->
  forall k i, K <= k -> i \in nodes P -> estimate1 P Z (run1 P W Z L k i) = x P W k.
Proof. by case/design1=> Z [L [form dead]]; exists Z, L; split=> //; apply: Exact1.finite_time. Qed.

Lemma any_rate1 : observable (n P) (A P) (map (C P) (nodes P)) ->
  exists Z L, forall W t ρ i, jointly_connected P W t -> (0 < ρ)%R -> i \in nodes P ->
  converges_at P W ρ (fun k => estimate1 P Z (run1 P W Z L k i)).
Proof.
case/finite_time=> Z [L [_ exact]]; exists Z, L => W t ρ i connected ρ_gt0 node.
by have [K settled] := exact t; apply: (exact_converges (k0 := K)) => // k late; apply: settled.
Qed.

Lemma any_rate2 Q : (forall s, source Q s -> observable (n P) (A P) [:: C P s]) ->
  exists L, forall W E w ρ i, jointly_robust P W Q (3 * f Q + 1) w -> local_liars P W Q E ->
  (0 < ρ)%R -> i \in regular P E -> converges_at P W ρ (fun k => estimate (run2 P W L Q E k i)).
Proof.
move=> seen; have [s|L dead] :=
  @choose_each _ [::] (fun s => deadbeat (n P) (A P) (C P s)) (filter (source Q) (nodes P)).
  by rewrite mem_filter => /andP[/seen + _]; apply: deadbeat_exists.
exists L => W E w ρ i robust few ρ_gt0 regular_i.
apply: (exact_converges (k0 := 2 * size (followers P Q) * w + n P) ρ_gt0) => k late.
apply: (Convergence2.finite_time few robust _ late regular_i) => s.
by rewrite Ages2.in_regular => /andP[_ node] is_source; apply: dead; rewrite mem_filter is_source.
Qed.

Lemma few_in_all W Q E : count (liar E) (nodes P) <= f Q -> local_liars P W Q E.
Proof. by move=> few i k _; apply: leq_trans few; apply: sub_count => l /andP[]. Qed.
End Headlines.
