(* Conditionals, choice, recursion and sets, in classical logic. This file never changes. *)
From Coq Require Export ZArith Rbase Rpower Lia Lra ClassicalEpsilon.
From Coq Require Import List PropExtensionality.
Global Open Scope Z_scope.

Definition ite {A : Type} (c : Prop) (a b : A) : A :=
  if excluded_middle_informative c then a else b.
Notation "'If' c 'then' a 'else' b" := (ite c a b) (at level 200).

Definition Collection := Z -> Prop.
Definition Region := R -> Prop.
Definition Mapping := Z -> Z.
Definition member (S : Collection) (x : Z) : Prop := S x.
Definition inside (S : Region) (v : R) : Prop := S v.
Definition image (g : Mapping) (x : Z) : Z := g x.

Class Inhabited (A : Type) := anything : A.
#[export] Instance any_Z : Inhabited Z := 0.
#[export] Instance any_R : Inhabited R := 0%R.
#[export] Instance any_Prop : Inhabited Prop := True.
#[export] Instance any_Collection : Inhabited Collection := fun _ => True.
#[export] Instance any_Region : Inhabited Region := fun _ => True.
#[export] Instance any_Mapping : Inhabited Mapping := fun x => x.

(* [some x, P x] is [exists x, P x], put so that the witness has a name. *)
Definition witness {A : Type} {a : Inhabited A} (P : A -> Prop) : A := epsilon (inhabits a) P.
Definition witnessed {A : Type} {a : Inhabited A} (P : A -> Prop) : Prop := P (witness P).
Notation "'some' x .. y , P" := (witnessed (fun x => .. (witnessed (fun y => P)) ..))
  (at level 200, x binder, right associativity).

Lemma some_is_exists {A : Type} {a : Inhabited A} (P : A -> Prop) : (some x, P x) <-> exists x, P x.
Proof. split; [intro H; eexists; exact H | exact (epsilon_spec _ P)]. Qed.

Lemma for_example {A : Type} {a : Inhabited A} (x : A) (P : A -> Prop) : P x -> witnessed P.
Proof. intro H. apply (some_is_exists P). exists x. exact H. Qed.

(* [first n] up to [start], and from there on [step n] of the value at n - 1. *)
Definition recur {A : Type} (start : Z) (first : Z -> A) (step : Z -> A -> A) (n : Z) : A :=
  nat_rect (fun _ => Z -> A) first (fun _ f n => step n (f (n - 1))) (Z.to_nat (n - start)) n.

Lemma recur_unfolds {A : Type} start (first : Z -> A) step n :
  recur start first step n
  = If n <= start then first n else step n (recur start first step (n - 1)).
Proof.
  unfold ite, recur. destruct (excluded_middle_informative _).
  - replace (Z.to_nat (n - start)) with O by lia. reflexivity.
  - replace (Z.to_nat (n - start)) with (S (Z.to_nat (n - 1 - start))) by lia. reflexivity.
Qed.

Lemma equal_iff (P Q : Prop) : P = Q -> (P <-> Q).
Proof. intros ->. reflexivity. Qed.

Fixpoint precedes (a b : list Z) : Prop :=
  match a, b with
  | x :: a, y :: b => 0 <= x < y \/ x = y /\ precedes a b
  | _, _ => False
  end.

Lemma descend n : forall Q : list Z -> Prop,
  (forall b, length b = n -> (forall a, length a = n -> precedes a b -> Q a) -> Q b) ->
  forall b, length b = n -> Q b.
Proof.
  induction n as [|n IHn]; intros Q step.
  - intros b Hb. apply step; [exact Hb|]. intros [|x a] Ha H; [destruct H | discriminate].
  - assert (all : forall y b, length b = n -> Q (y :: b)).
    { intro y. induction y as [y IHy] using (well_founded_ind (Z.lt_wf 0)).
      apply IHn. intros b Hb IHb. apply step; [simpl; congruence|].
      intros [|x a] Ha H; [destruct H|]. injection Ha as Ha.
      destruct H as [H | [-> H]]; auto. }
    intros [|y b] Hb; [discriminate|]. apply all. injection Hb. auto.
Qed.

Global Strategy 10 [ite member inside image witness recur not iff Z.add Z.sub Z.mul Z.div Z.le Z.lt
  IZR Rminus Rdiv Rle ln Rpower].

(* The tactics of Steps.v. *)
Ltac logic := unfold ite; try destruct (excluded_middle_informative _); tauto.
Ltac substitution :=
  repeat match goal with
  | H : _ <-> _ |- _ => apply propositional_extensionality in H
  end; intuition congruence.
Ltac division := Z.div_mod_to_equations; lia.
Lemma Z_scaled a b : 0 = a -> 0 = a * b.
Proof. intros <-. reflexivity. Qed.
Lemma R_scaled a b : (0 = a -> 0 = a * b)%R.
Proof. intros <-. lra. Qed.
Ltac signs :=
  intros; repeat first
    [ assumption | lia | lra | apply Z_scaled | apply R_scaled | apply Z.mul_nonneg_nonneg
    | apply Z.mul_pos_pos | apply Rmult_lt_0_compat | apply Rmult_le_pos ].
