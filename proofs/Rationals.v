(** The rationals in binary, as an ordered field. MathComp's own are unary, too slow to run on. *)
From Coq Require Import QArith Qcanon Lqa.
From mathcomp Require Import all_ssreflect ssralg ssrnum ssrZ.
Local Open Scope Qc_scope.

Definition parts (a : Qc) := (Qnum a, Zpos (Qden a)).
Definition of_parts (p : Z * Z) := Q2Qc (Qmake p.1 (Z.to_pos p.2)).

Lemma partsK : cancel parts of_parts.
Proof. by move=> [[p q] reduced]; apply: Qc_is_canon; apply: Qred_correct. Qed.

Canonical Qc_eqType := EqType Qc (CanEqMixin partsK).
Canonical Qc_choiceType := ChoiceType Qc (CanChoiceMixin partsK).

Lemma addNq a : - a + a = 0. Proof. ring. Qed.
Canonical Qc_zmodType := ZmodType Qc (ZmodMixin Qcplus_assoc Qcplus_comm Qcplus_0_l addNq).
Canonical Qc_ringType :=
  RingType Qc (ComRingMixin Qcmult_assoc Qcmult_comm Qcmult_1_l Qcmult_plus_distr_l isT).
Canonical Qc_comRingType := ComRingType Qc Qcmult_comm.

Lemma mulVq (a : Qc) : a != 0%R -> / a * a = 1.
Proof. by move/eqP; apply: Qcmult_inv_l. Qed.
Lemma invq0 : / 0 = 0. Proof. exact/eqP. Qed.
Canonical Qc_unitRingType := UnitRingType Qc (FieldUnitMixin mulVq invq0).
Canonical Qc_comUnitRingType := [comUnitRingType of Qc].
Lemma nonzero_is_unit : GRing.Field.mixin_of Qc_unitRingType. Proof. by []. Qed.
Canonical Qc_idomainType := IdomainType Qc (FieldIdomainMixin nonzero_is_unit).
Canonical Qc_fieldType := FieldType Qc nonzero_is_unit.

Definition le (a b : Qc) := Qle_bool a b.
Definition lt (a b : Qc) := (b != a) && le a b.
Definition abs (a : Qc) := if le 0 a then a else - a.

Ltac in_Q := rewrite /is_true /le ?Qle_bool_iff /GRing.add /GRing.opp /GRing.mul;
  cbn -[Qred Qplus Qmult Qopp]; rewrite ?Qred_correct.

Lemma le0_add a b : le 0 a -> le 0 b -> le 0 (a + b). Proof. in_Q; lra. Qed.
Lemma le0_mul a b : le 0 a -> le 0 b -> le 0 (a * b). Proof. in_Q; nra. Qed.
Lemma le0_anti a : le 0 a -> le a 0 -> a = 0.
Proof. by move=> /Qle_bool_iff above /Qle_bool_iff below; apply: Qcle_antisym. Qed.
Lemma sub_ge0 a b : le 0 (b + - a) = le a b. Proof. apply/idP/idP; in_Q; lra. Qed.
Lemma le0_total a : le 0 a || le a 0. Proof. apply/orP; in_Q; lra. Qed.
Lemma ge0_abs a : le 0 a -> abs a = a. Proof. by rewrite /abs => ->. Qed.
Lemma absN a : abs (- a) = abs a.
Proof.
rewrite /abs Qcopp_involutive -[in le 0 (- a)](Qcplus_0_l (- a)) sub_ge0.
move: (le0_anti a) (le0_total a); case: (le 0 a); case: (le a 0) => // -> // _; exact/eqP.
Qed.

Definition ordered : realLeMixin Qc_idomainType :=
  RealLeMixin le0_add le0_mul le0_anti sub_ge0 le0_total absN ge0_abs (fun a b => erefl (lt a b)).
Canonical Qc_porderType := POrderType ring_display Qc ordered.
Canonical Qc_latticeType := LatticeType Qc ordered.
Canonical Qc_distrLatticeType := DistrLatticeType Qc ordered.
Canonical Qc_orderType := OrderType Qc ordered.
Canonical Qc_numDomainType := NumDomainType Qc ordered.
Canonical Qc_normedZmodType := NormedZmodType Qc Qc ordered.
Canonical Qc_numFieldType := [numFieldType of Qc].
Canonical Qc_realDomainType := [realDomainType of Qc].
Canonical rationals := [realFieldType of Qc].
