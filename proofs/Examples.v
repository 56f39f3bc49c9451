(** No theorem is empty: two networks meet the hypotheses, and the theorems apply to them. *)
From Coq Require Import QArith.
From mathcomp Require Import all_ssreflect ssralg ssrnum.
From Observers Require Import Spec Theorems Rationals Evaluate Checks.
From Observers Require Decay.
Local Open Scope nat_scope.

Ltac compute_it := by vm_compute.

(** Algorithm 1. Node 0 sees the position of a double integrator, which drives an unstable third
    state. Node 1 sees a mix of the three, and node 2 sees nothing. One link of a ring is up at a
    time. *)
Module Coupled.
Definition P := Plant (exact_rows [:: [:: 1; 1; 0]; [:: 0; 1; 0]; [:: 1; 1; 2]]%Q) 3
  (nth [::] [:: exact_rows [:: [:: 1; 0; 0]]%Q; exact_rows [:: [:: 1; 0; 1]]%Q]).
Definition W := World (exact [:: 1; 2; 3]%Q) (fun=> [::])
  (fun k l i => (l == k %% 3) && (i == l.+1 %% 3)) (fun _ _ l => l).
Definition t q := q * 3.

Definition Z := let I := exact_rows [:: [:: 1; 0; 0]; [:: 0; 1; 0]; [:: 0; 0; 1]]%Q in
  Coordinates I I (A P) (C P) (nth 0 [:: 2; 1]).
Definition L := nth [::] [:: exact_rows [:: [:: 2]; [:: 1]]%Q; exact_rows [:: [:: 2]]%Q].

Example is_observable : observable (n P) (A P) (map (C P) (nodes P)).
Proof.
apply: (@recovers _ _ _ _ [:: (exact_rows [:: [:: 1]; [:: -1]; [:: -1]]%Q, C P 0, 0);
                              (exact_rows [:: [:: 0]; [:: 1]; [:: 0]]%Q, C P 0, 1);
                              (exact_rows [:: [:: 0]; [:: 0]; [:: 1]]%Q, C P 1, 0)]); compute_it.
Qed.

Example is_connected : jointly_connected P W t.
Proof.
split=> // q; split=> [|j i nodej nodei]; first by rewrite ltn_mul2r /=.
have same : union P W (t q) (t q.+1) =2 union P W 0 3.
  by apply: window_union => k; rewrite /= modn_mod.
exists (mkseq (fun s => (j + s.+1) %% 3) ((i + 3 - j) %% 3)); rewrite ?(eq_path same);
  by case: j nodej => [|[|[|]]] //; case: i nodei => [|[|[|]]].
Qed.

Example has_form : block_form P Z. Proof. apply: is_block_formP; compute_it. Qed.

Example has_gains j : j \in nodes P -> deadbeat (dim Z j) (A_ Z j j) (C_ Z j j) (L j).
Proof. apply: are_deadbeatP; compute_it. Qed.

Example short q : t q.+1 - t q <= 3. Proof. by rewrite /t mulSn addnK. Qed.

Example is_coupled : A_ Z 1 0 == exact_rows [:: [:: 1; 1]]%Q. Proof. compute_it. Qed.
Example wrong_at_first : estimate1 P Z (run1 P W Z L 4 2) != x P W 4. Proof. compute_it. Qed.

Example exact_for_ever k i : 39 <= k -> i \in nodes P -> estimate1 P Z (run1 P W Z L k i) = x P W k.
Proof. exact: (deadline _ _ _ _ _ t 3 _ _ has_form has_gains is_connected short). Qed.

Example converges i : i \in nodes P ->
  converges_at P W (Qcanon.Q2Qc (1 # 2)) (fun k => estimate1 P Z (run1 P W Z L k i)).
Proof.
apply: (rate _ _ _ _ _ t 3 (Qcanon.Q2Qc (1 # 4)) _ _ has_form _ is_connected short);
  last compute_it.
by move=> j /has_gains; apply: Decay.deadbeat_stable.
Qed.

Example ages_bounded q k i j : i \in nodes P -> j \in nodes P -> 2 <= q -> t q <= k < t q.+1 ->
  exists2 m, τ (run1 P W Z L k i j) = Some m & m <= 4 * (t q.+1 - t q).
Proof. by apply: (age_bound _ P _ _ _ _ _ _ _ _ is_connected) => p; rewrite /t !mulSn !addnK. Qed.
End Coupled.

(** Algorithm 2 with f = 1 on x[k+1] = 2 x[k]. Nodes 0 to 4 are sources, and two of them, 0 and 4,
    always claim a fresh 1000. Node 5 hears only the first liar, and node 6 only the second. Even
    nodes send at even steps, and odd nodes at odd steps. *)
Module Liars.
Definition scalar a := exact_rows [:: [:: a]].
Definition P := Plant (scalar 2) 7 (fun i => if i < 5 then scalar 1 else [::]).
Definition hears i := nth [::] [:: [:: 0; 1; 2; 3]; [:: 2; 3; 4; 5]] (i - 5).
Definition W := World (exact [:: 1]%Q) (fun=> [::])
  (fun k l i => [&& 5 <= i, l \in hears i & l %% 2 == k %% 2]) (fun _ _ l => l).
Definition Q := Protocol 1 (fun i => i < 5) false.
Definition E := Adversary (fun l => l \in [:: 0;
  4]) (fun _ _ _ => Belief (Some 0) (exact [:: 1000]%Q)).

Lemma periodic k : link W (k %% 2) = link W k. Proof. by rewrite /= modn_mod. Qed.

Example sources_observe s : source Q s -> observable (n P) (A P) [:: C P s].
Proof.
by rewrite /= => ->; apply: (@recovers _ _ _ _ [:: (scalar 1, scalar 1, 0)]); compute_it.
Qed.

Example is_robust : jointly_robust P W Q (3 * f Q + 1) 2.
Proof.
move=> q X among /hasP[i _ Xi].
have outside l : l < 5 -> X l = false by move=> lt; apply/negP => /among; rewrite mem_filter /= lt.
exists (if X 5 then 5 else 6).
  by case X5: (X 5) => //; have := among i Xi; rewrite !inE => /orP[] /eqP same;
    rewrite same ?X5 in Xi.
under eq_count do rewrite (window_union P periodic).
by case X5: (X 5); rewrite /= ?X5 !(outside 0, outside 1, outside 2, outside 3, outside 4).
Qed.

Example are_local : local_liars P W Q E.
Proof.
move=> i k regular_i; apply: leq_trans (_ : count (fun l =>
  union P W 0 2 l i && liar E l) (nodes P) <= 1).
  by apply: sub_count => l /andP[/(ever_union periodic) -> // ->].
by move: i regular_i; apply/allP.
Qed.

Example more_than_f_in_all : f Q < count (liar E) (nodes P). Proof. by []. Qed.
Example lie_is_listed : 0 \in map (@sender _) (M (run2 P W (fun=> scalar 2) Q E 5 5)).
Proof. compute_it. Qed.

Example exact_for_ever k i : 9 <= k -> i \in regular P E ->
  estimate (run2 P W (fun=> scalar 2) Q E k i) = x P W k.
Proof.
apply: (resilient_deadline _ _ _ _ _ _ _ _ _ is_robust are_local) => s _ /= ->.
apply: is_deadbeatP; compute_it.
Qed.

Example converges i : i \in regular P E ->
  converges_at P W (Qcanon.Q2Qc (1 # 2)) (fun k =>
    estimate (run2 P W (fun=> scalar (3 # 2)) Q E k i)).
Proof.
apply: (resilient_rate _ _ _ _ _ _ _ _ _ is_robust are_local) => [s _ /= ->|]; last compute_it.
apply: scalar_stable; compute_it.
Qed.
End Liars.
