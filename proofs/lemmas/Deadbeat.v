(** An observable pair has a deadbeat gain. It is built one row vector at a time. *)
From mathcomp Require Import all_ssreflect ssralg ssrnum matrix mxalgebra zify_ssreflect.
From Observers Require Import Spec Vectors Matrices.
Set Implicit Arguments.
Unset Strict Implicit.
Import GRing.Theory.
Local Open Scope ring_scope.

Section Nilpotent.
Variables (R : fieldType) (m p : nat) (A : 'M[R]_m) (C : 'M[R]_(p, m)).
Hypothesis seen : forall X : 'cV_m, (forall k, C *m iter k (mulmx A) X = 0) -> X = 0.

Lemma invariant_full (U : 'M_m) : (C <= U)%MS -> (U *m A <= U)%MS -> row_full U.
Proof.
move=> /submxP[D CU] /submxP[B UA]; rewrite -cokermx_eq0; apply/eqP/matrixP => r c.
suff /colP/(_ r) : col c (cokermx U) = 0 by rewrite [in LHS]mxE => ->; rewrite !mxE.
apply: seen => k; rewrite CU -mulmxA; suff -> : U *m iter k (mulmx A) (col c (cokermx U)) = 0.
  by rewrite mulmx0.
elim: k => [|k IH] /=; first by rewrite colE mulmxA mulmx_coker mul0mx.
by rewrite mulmxA UA -mulmxA IH mulmx0.
Qed.

(** Otherwise U would be invariant and hold C, by counting dimensions. *)
Lemma one_more (U : 'M_m) : ~~ row_full U ->
  exists2 w : 'rV_m, ~~ (w <= U)%MS & (w *m A <= U + C)%MS.
Proof.
move=> proper; pose K := kermx (A *m cokermx (U + C)%MS).
have KA : (K *m A <= U + C)%MS by rewrite submxE -mulmxA mulmx_ker.
have [KU|/row_subPn[r outside]] := boolP (K <= U)%MS; last first.
  by exists (row r K); rewrite // -row_mul (submx_trans (row_sub _ _)).
have large : (\rank (U + C)%MS <= \rank K)%N.
  have := mxrankM_maxr A (cokermx (U + C)%MS); have := rank_leq_col (U + C)%MS.
  by rewrite mxrank_ker mxrank_coker; lia.
have closed : (U + C <= U)%MS.
  by rewrite -(geq_leqif (mxrank_leqif_sup (addsmxSl U C))) (leq_trans large) ?mxrankS.
have UK : (U <= K)%MS.
  by rewrite -(geq_leqif (mxrank_leqif_sup KU)) (leq_trans _ large) ?mxrankS ?addsmxSl.
case/negP: proper; apply: invariant_full; first exact: submx_trans (addsmxSr _ _) closed.
exact: submx_trans (submxMr _ UK) (submx_trans KA closed).
Qed.

Lemma separate (U : 'M[R]_m) (w : 'rV_m) : ~~ (w <= U)%MS -> exists2 X, U *m X = 0 & w *m X = 1%:M.
Proof.
rewrite submxE => nonzero; have /row_freeP[B one] : row_free (w *m cokermx U).
  by rewrite /row_free rank_rV nonzero.
by exists (cokermx U *m B); rewrite mulmxA ?mulmx_coker ?mul0mx.
Qed.

Lemma settled_rows k : exists (U : 'M_m) L, (minn k m <= \rank U)%N /\
  forall L' (X : 'cV_m), U *m L' = U *m L -> U *m iter k (mulmx (A - L' *m C)) X = 0.
Proof.
elim: k => [|k [U [L [large dead]]]]; first by exists 0, 0; rewrite min0n; split=> // *;
  apply: mul0mx.
have [full|proper] := boolP (row_full U).
  by exists U, L; split=> [|L' X /dead]; rewrite ?iterSr // (eqP full) geq_minr.
have [w outside /sub_addsmxP[[s u] /= wA]] := one_more proper.
have [Y UY wY] := separate outside; pose L1 := L + Y *m (u - w *m L).
exists (U + w)%MS, L1; split=> [|L' X].
  have := ltn_leqif (mxrank_leqif_sup (addsmxSl U w)).
  by rewrite addsmx_sub submx_refl /= outside; lia.
move/eqP; rewrite -subr_eq0 -mulmxBr -sub_kermx addsmx_sub !sub_kermx !mulmxBr !subr_eq0.
rewrite !mulmxDr !mulmxA UY wY !mul0mx !addr0 !mul1mx [w *m L + _]addrC -mulmxN.
rewrite mulmxN subrK => /andP[/eqP/dead{}dead /eqP wL].
rewrite -?mulmxA; apply/eqP; rewrite -sub_kermx addsmx_sub !sub_kermx; apply/andP; split.
  by rewrite -[X' in U *m X']/(iter k.+1 _ X) iterSr dead.
by rewrite mulmxA mulmxBr mulmxA wL wA addrK -mulmxA dead mulmx0.
Qed.

Lemma nilpotent_gain : exists L, forall X : 'cV_m, iter m (mulmx (A - L *m C)) X = 0.
Proof.
have [U [L []]] := settled_rows m; rewrite minnn col_leq_rank => full dead.
by exists L => X; apply: (row_full_inj full); rewrite dead ?mulmx0.
Qed.
End Nilpotent.

Lemma deadbeat_exists (R : realFieldType) m (A C : Spec.matrix R) :
  size A = m -> observable m A [:: C] -> exists L, deadbeat m A C L.
Proof.
move=> sizeA seen; have [X|L dead] := @nilpotent_gain _ _ _ (grid m m A) (grid (size C) m C).
  have [v sized -> quiet] := column_onto X; apply/column0/seen => // _ k /[1!inE]/eqP ->.
  exact/(@silent _ m).
exists (rows L); split=> [|v sized]; first exact: size_rows.
set F := fun e => _; have size_F k : size (iter k F v) = m.
  by case: k => //= k; rewrite size_add (size_map -%R) !size_apply size_rows sizeA maxnn.
suff same k : column m (iter k F v) =
    iter k (mulmx (grid m m A - L *m grid (size C) m C)) (column m v).
  by apply/column0; rewrite // same.
elim: k => //= k <-.
rewrite column_sub (@column_apply _ m m) // (@column_apply _ m (size C)) ?size_apply //.
by rewrite (@column_apply _ _ m) // grid_rows mulmxBl mulmxA.
Qed.

(** One gain for each node, from one for any node. *)
Lemma choose_each (X : Type) (default : X) (good : nat -> X -> Prop) (s : seq nat) :
  (forall i, i \in s -> exists L, good i L) -> exists L, forall i, i \in s -> good i (L i).
Proof.
elim: s => [|j s IH] each; first by exists (fun=> default).
have [i later|L goodL] := IH; first by apply: each; rewrite inE later orbT.
have [Lj goodj] := each j (mem_head _ _).
by exists (fun i => if i == j then Lj else L i) => i; rewrite inE; case: eqP => [->|_ /goodL].
Qed.
