(** From lists to MathComp's matrices, which have ranks and subspaces, and back. *)
From mathcomp Require Import all_ssreflect ssralg ssrnum matrix mxalgebra.
From Observers Require Import Spec Vectors Blocks.
Set Implicit Arguments.
Unset Strict Implicit.
Import GRing.Theory.
Local Open Scope ring_scope.

Section Matrices.
Variable R : realFieldType.
Implicit Types (u v : vector R) (M : Spec.matrix R).

Definition column m v : 'cV[R]_m := \col_r v`_r.
Definition grid m p M : 'M[R]_(m, p) := \matrix_(r, c) (nth [::] M r)`_c.
Definition entries m (g : 'I_m -> R) : vector R := [seq g r | r <- enum 'I_m].
Definition rows m p (X : 'M[R]_(m, p)) : Spec.matrix R := [seq entries (X r) | r <- enum 'I_m].

Lemma size_entries m (g : 'I_m -> R) : size (entries g) = m.
Proof. by rewrite size_map size_enum_ord. Qed.

Lemma size_rows m p (X : 'M[R]_(m, p)) : size (rows X) = m.
Proof. by rewrite size_map size_enum_ord. Qed.

Lemma nth_entries m (g : 'I_m -> R) (r : 'I_m) : (entries g)`_r = g r.
Proof. by rewrite (nth_map r) ?size_enum_ord // nth_ord_enum. Qed.

Lemma grid_rows m p (X : 'M[R]_(m, p)) : grid m p (rows X) = X.
Proof.
by apply/matrixP => r c; rewrite mxE (nth_map r) ?size_enum_ord // nth_ord_enum nth_entries.
Qed.

Lemma column_onto m (X : 'cV[R]_m) : exists2 v, size v = m & X = column m v.
Proof.
by exists (entries (X^~ ord0)); rewrite ?size_entries //; apply/colP => r; rewrite mxE nth_entries.
Qed.

Lemma column_inj m u v : size u = m -> size v = m -> column m u = column m v -> u = v.
Proof.
move=> size_u size_v /colP same; apply: (@eq_from_nth _ 0) => [|r]; rewrite size_u // => within.
by have := same (Ordinal within); rewrite !mxE.
Qed.

Lemma column_zeros m : column m (zeros R m) = 0.
Proof. by apply/colP => r; rewrite !mxE nth_zeros. Qed.

Lemma column0 m v : size v = m -> column m v = 0 <-> v = zeros R m.
Proof.
by move=> sized; rewrite -column_zeros; split=> [|-> //]; apply: column_inj; rewrite ?size_zeros.
Qed.

Lemma column_sub m u v : column m (u ⊖ v) = column m u - column m v.
Proof. by apply/colP => r; rewrite !mxE nth_sub. Qed.

Lemma column_apply m p M v : size v = p -> column m (M · v) = grid m p M *m column p v.
Proof.
move=> sized; apply/colP => r; rewrite !mxE nth_apply (@dotE _ p) ?sized ?leqnn ?orbT //.
by apply: eq_bigr => c _; rewrite !mxE.
Qed.

Lemma column_iter m M k v : size M = m -> size v = m ->
  column m (iter k (apply M) v) = iter k (mulmx (grid m m M)) (column m v).
Proof.
by move=> sizeM sized; elim: k => //= k <-; apply: column_apply; rewrite size_iter sizeM.
Qed.

(** The outputs of C along the run from v, in both forms. *)
Lemma silent m (A C : Spec.matrix R) k v : size A = m -> size v = m ->
  grid (size C) m C *m iter k (mulmx (grid m m A)) (column m v) = 0 <->
  C · iter k (apply A) v = zeros R (size C).
Proof.
move=> sizeA sized; rewrite -column_iter // -column_apply ?size_iter ?sizeA //.
by apply: column0; rewrite size_apply.
Qed.
End Matrices.
