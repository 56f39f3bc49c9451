(** Runs Spec.v on rational numbers: tables in, integers out. The comparison with Python uses it. *)
From Coq Require Import QArith Qcanon.
From mathcomp Require Import all_ssreflect ssralg ssrnum.
From Observers Require Import Spec Rationals.

Definition exact (entries : seq Q) : vector rationals := map Q2Qc entries.
Definition exact_rows (rows : seq (seq Q)) : matrix rationals := map exact rows.

(** [senders] and [preferred] list nodes, by step and then by receiver. *)
Definition listed_world x0 (guesses : seq (seq Q)) (senders preferred : seq (seq (seq nat))) :=
  let at_ table k i := nth [::] (nth [::] table k) i in
  World (exact x0) (nth [::] (exact_rows guesses))
        (fun k l i => l \in at_ senders k i) (fun k i l => index l (at_ preferred k i)).

(** Each lie comes after its step, its sender and its receiver. Any other is silence. *)
Definition listed_lies (liars : seq nat) (lies : seq (nat * nat * nat * belief rationals)) :=
  Adversary (fun l => l \in liars)
            (fun k l i => head (blank _) [seq lie.2 | lie <- lies & lie.1 == (k, l, i)]).

Definition show_vector (v : vector rationals) :=
  flatten [seq [:: (parts a).1; (parts a).2] | a <- v].
Definition show_belief (b : belief rationals) :=
  (if τ b is Some m then Z.of_nat m else (-1)%Z) :: show_vector (estimate b).

(** By step, and for the first few nodes: the estimate of x, then the belief about some blocks. *)
Definition show_run1 (P : plant rationals) W Z L steps few blocks := mkseq (fun k =>
  let now := run1 P W Z L k in
  mkseq (fun i => show_vector (estimate1 P Z (now i)) :: [seq show_belief (now i j) | j <- blocks])
        few) steps.+1.

(** By step and regular node: the belief, then each listed sender with its age and carried value. *)
Definition show_run2 (P : plant rationals) W L Q E steps := mkseq (fun k =>
  let now := run2 P W L Q E k in
  let show e := Z.of_nat (sender e) :: show_belief (Belief (Some (d e)) (carried P k e)) in
  [seq show_belief (now i) :: map show (sort (relpre (@sender _) leq) (M (now i)))
  | i <- regular P E]) steps.+1.
