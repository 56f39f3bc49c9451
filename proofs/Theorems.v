(** What is proved about the functions of Spec.v. Each proof names the file in lemmas/ that has it.
    Numbers are natural unless they are marked %R. *)
From mathcomp Require Import all_ssreflect ssralg ssrnum.
From Observers Require Import Spec.
From Observers Require Decomposition Deadbeat Ages1 Exact1 Rate1 Ages2 Convergence2 Headlines.

Section Theorems.
Variables (R : realFieldType) (P : plant R).
Notation jointly_observable := (observable (n P) (A P) (map (C P) (nodes P))).

(** * The design *)

(** Lemma 1. *)
Theorem decomposition : jointly_observable -> exists2 Z, block_form P Z &
  forall j, j \in nodes P -> observable (dim Z j) (A_ Z j j) [:: C_ Z j j].
Proof. exact: Decomposition.decomposition. Qed.

(** The paper takes this from the textbooks. *)
Theorem deadbeat_gain m (A C : matrix R) :
  size A = m -> observable m A [:: C] -> exists L, deadbeat m A C L.
Proof. exact: Deadbeat.deadbeat_exists. Qed.

(** * Ages, and what they say of an estimate *)

(** Lemma 3. An estimate of age m is the source's of m steps ago, carried forward, plus the coupling
    terms of the nodes v that it has passed through. *)
Theorem delayed_form W Z L k i j m : let run := run1 P W Z L in
  i \in nodes P -> j \in nodes P -> τ (run k i j) = Some m ->
  m <= k /\ exists2 v : nat -> node, (forall s, k - m < s <= k -> v s \in nodes P /\ v s != j) &
    estimate (run k i j) = iter m (apply (A_ Z j j)) (estimate (run (k - m) j j)) ⊕
      sum [seq iter (k - s.+1) (apply (A_ Z j j)) (coupling Z j (run s (v s.+1)))
          | s <- iota (k - m) m].
Proof. exact: Ages1.delayed_form. Qed.

(** Lemma 4, sharpened. N - 1 intervals after t q, all information dates from t q or later. *)
Theorem tight_age_bound W Z L t q k i j : jointly_connected P W t ->
  i \in nodes P -> j \in nodes P -> t (q + (N P - 1)) <= k ->
  exists2 m, τ (run1 P W Z L k i j) = Some m & m + t q <= k.
Proof. by move/Ages1.tight_age_bound; apply. Qed.

(** Lemma 4 as the paper uses it: under (C1), an age is at most 2(N - 1)g(k). *)
Theorem age_bound W Z L t q k i j : jointly_connected P W t ->
  (forall p, t p.+1 - t p <= t p.+2 - t p.+1) ->
  i \in nodes P -> j \in nodes P -> N P - 1 <= q -> t q <= k < t q.+1 ->
  exists2 m, τ (run1 P W Z L k i j) = Some m & m <= 2 * (N P - 1) * (t q.+1 - t q).
Proof. exact: Ages1.age_bound. Qed.

(** The paper's f liars in all are local liars, so what follows covers them. *)
Theorem total_liars_are_local W Q E : count (liar E) (nodes P) <= f Q -> local_liars P W Q E.
Proof. exact: Headlines.few_in_all. Qed.

(** Lemma 6. *)
Theorem resilient_age_bound W L Q E w k i :
  jointly_robust P W Q (3 * f Q + 1) w -> local_liars P W Q E ->
  i \in regular P E -> size (followers P Q) * w <= k ->
  exists2 m, τ (run2 P W L Q E k i) = Some m & m <= 2 * size (followers P Q) * w.
Proof. by move=> robust few; apply: (Ages2.age_bound L robust few). Qed.

(** Lemma 7. An estimate of age m lies between two points of Ω, each the estimate of a regular
    source from 1 to m steps ago, carried forward. *)
Theorem convex_hull W L Q E a k i m : let xhat k i := ((estimate (run2 P W L Q E k i))`_0)%R in
  let Ω v := exists r s, [/\ 1 <= r <= m, r <= k, s \in regular P E, source Q s
                           & v = (a ^+ r * xhat (k - r)%N s)%R] in
  A P = [:: [:: a]] -> local_liars P W Q E ->
  i \in regular P E -> i \in followers P Q -> τ (run2 P W L Q E k i) = Some m ->
  exists low high, [/\ Ω low, Ω high & (low <= xhat k i <= high)%R].
Proof. by move=> ? ? scalar few; apply: Convergence2.convex_hull. Qed.

(** * Convergence of Algorithm 1 *)

(** Proposition 1, from observability alone. One design serves every network, and the step K depends
    only on the intervals. Neither (C1) nor (C2) is needed. *)
Theorem finite_time : jointly_observable ->
  exists Z L, block_form P Z /\ forall t, exists K, forall W, jointly_connected P W t ->
  forall k i, K <= k -> i \in nodes P -> estimate1 P Z (run1 P W Z L k i) = x P W k.
Proof. exact: Headlines.finite_time. Qed.

(** Theorem 1, at every rate at once. *)
Theorem any_rate : jointly_observable ->
  exists Z L, forall W t ρ i, jointly_connected P W t -> (0 < ρ)%R -> i \in nodes P ->
  converges_at P W ρ (fun k => estimate1 P Z (run1 P W Z L k i)).
Proof. exact: Headlines.any_rate1. Qed.

(** Theorem 1 for given gains, and intervals of at most w steps. *)
Theorem rate W Z L t w ρ0 ρ i : block_form P Z ->
  (forall j, j \in nodes P -> stable ρ0 (dim Z j) (A_ Z j j) (C_ Z j j) (L j)) ->
  jointly_connected P W t -> (forall q, t q.+1 - t q <= w) -> (0 < ρ0 < ρ)%R -> i \in nodes P ->
  converges_at P W ρ (fun k => estimate1 P Z (run1 P W Z L k i)).
Proof. by move=> form gains connected short rates; apply: (Rate1.converges form gains _ short). Qed.

(** Corollary 1, for any deadbeat design and intervals of at most w steps. *)
Theorem deadline W Z L t w k i : block_form P Z ->
  (forall j, j \in nodes P -> deadbeat (dim Z j) (A_ Z j j) (C_ Z j j) (L j)) ->
  jointly_connected P W t -> (forall q, t q.+1 - t q <= w) ->
  n P + 2 * N P * (N P - 1) * w <= k -> i \in nodes P ->
  estimate1 P Z (run1 P W Z L k i) = x P W k.
Proof. by move=> form dead; apply: Exact1.bounded_time. Qed.

(** * Convergence of Algorithm 2 *)

(** Theorem 2, for a state of any size that each source observes. *)
Theorem resilient_any_rate Q : (forall s, source Q s -> observable (n P) (A P) [:: C P s]) ->
  exists L, forall W E w ρ i, jointly_robust P W Q (3 * f Q + 1) w -> local_liars P W Q E ->
  (0 < ρ)%R -> i \in regular P E -> converges_at P W ρ (fun k => estimate (run2 P W L Q E k i)).
Proof. exact: Headlines.any_rate2. Qed.

(** Theorem 2 for given gains: every regular node inherits the rate of the regular sources. *)
Theorem resilient_rate W L Q E w ρ i :
  jointly_robust P W Q (3 * f Q + 1) w -> local_liars P W Q E ->
  (forall s, s \in regular P E -> source Q s -> stable ρ (n P) (A P) (C P s) (L s)) ->
  (0 < ρ)%R -> i \in regular P E -> converges_at P W ρ (fun k => estimate (run2 P W L Q E k i)).
Proof. by move=> robust few; apply: (Convergence2.rate few robust). Qed.

(** Remark 7. *)
Theorem resilient_deadline W L Q E w k i :
  jointly_robust P W Q (3 * f Q + 1) w -> local_liars P W Q E ->
  (forall s, s \in regular P E -> source Q s -> deadbeat (n P) (A P) (C P s) (L s)) ->
  2 * size (followers P Q) * w + n P <= k -> i \in regular P E ->
  estimate (run2 P W L Q E k i) = x P W k.
Proof. by move=> robust few; apply: (Convergence2.finite_time few robust). Qed.
End Theorems.
