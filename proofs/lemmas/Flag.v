(** Rows of T⁻¹: first those that sensor 0 observes, then those that sensor 1 adds, and so on. *)
From mathcomp Require Import all_ssreflect ssralg ssrnum matrix mxalgebra zify_ssreflect.
From Observers Require Import Spec Vectors Network Blocks Matrices.
Set Implicit Arguments.
Unset Strict Implicit.
Import GRing.Theory.
Local Open Scope ring_scope.

Section Closure.
Variables (R : fieldType) (m : nat) (A : 'M[R]_m).

(** The rows of U, UA, UA², ... span a space V. *)
Lemma observed (U : 'M_m) :
  {V : 'M_m | forall X : 'cV_m, V *m X = 0 <-> forall k, U *m iter k (mulmx A) X = 0}.
Proof.
have [gap] := ubnP (m - \rank U); elim: gap U => // gap IH U small.
have [closed|grows] := boolP (U *m A <= U)%MS.
  exists U => X; split=> [quiet|/(_ 0%N) //]; case/submxP: closed => B UA.
  by elim=> //= k IHk; rewrite mulmxA UA -mulmxA IHk mulmx0.
have [|V same] := IH (U + U *m A)%MS.
  have := ltn_leqif (mxrank_leqif_sup (addsmxSl U (U *m A))); have := rank_leq_col (U + U *m A)%MS.
  by rewrite addsmx_sub submx_refl /= grows; lia.
exists V => X; rewrite same; split=> quiet k.
  by move/eqP: (quiet k); rewrite -sub_kermx addsmx_sub => /andP[/sub_kermxP].
by apply/eqP; rewrite -sub_kermx addsmx_sub !sub_kermx -mulmxA (quiet k) (quiet k.+1) eqxx.
Qed.
End Closure.

Section Flag.
Variables (R : realFieldType) (P : plant R).
Notation n := (n P).

(** The first j sensors never see the state v. *)
Definition unseen j v := forall i k, (i < j)%N ->
  C P i · iter k (apply (A P)) v = zeros R (size (C P i)).

Fixpoint seen_by j : 'M[R]_n :=
  if j is j.+1 then (seen_by j + sval (observed (grid n n (A P)) <<grid (size (C P j)) n (C P
    j)>>))%MS
  else 0.

Lemma seen_byP j v : size v = n -> (seen_by j <= kermx (column n v))%MS <-> unseen j v.
Proof.
move=> sized; elim: j => [|j IH] /=; first by rewrite sub0mx.
rewrite addsmx_sub; case: observed => V /= /(_ (column n v)) same.
have new : (V <= kermx (column n v))%MS <->
    forall k, C P j · iter k (apply (A P)) v = zeros R (size (C P j)).
  split=> [/sub_kermxP/same quiet k|quiet];
    [apply/(@silent _ n) => // | apply/sub_kermxP/same => k].
    by move/eqP: (quiet k); rewrite -sub_kermx genmxE => /sub_kermxP.
  by apply/eqP; rewrite -sub_kermx genmxE; apply/sub_kermxP/silent.
split=> [/andP[/IH old /new quiet] i k|quiet].
  by rewrite ltnS leq_eqVlt => /predU1P[->|/old].
by apply/andP; split; [apply/IH => i k /ltnW | apply/new => k]; apply: quiet.
Qed.

Definition added j := (seen_by j.+1 :\: seen_by j)%MS.
Definition sizes j := \rank (added j).
Definition basis j := flatten (mkseq (fun q => rows (row_base (added q))) j).

Lemma added_sum j : (added j + seen_by j :=: seen_by j.+1)%MS.
Proof.
apply: eqmx_trans (addsmx_diff_cap_eq _ (seen_by j)); apply: adds_eqmx => //.
exact/eqmx_sym/capmx_idPr/addsmxSl.
Qed.

Lemma offset_rank j : offset sizes j = \rank (seen_by j).
Proof.
elim: j => [|j IH]; first by rewrite mxrank0.
by rewrite offsetS IH -(added_sum j) mxrank_disjoint_sum ?capmx_diff // addnC.
Qed.

Lemma basisS j : basis j.+1 = basis j ++ rows (row_base (added j)).
Proof. by rewrite /basis mkseqS flatten_rcons. Qed.

Lemma size_basis j : size (basis j) = offset sizes j.
Proof. by elim: j => // j IH; rewrite basisS size_cat IH size_rows offsetS. Qed.

Lemma basis_prefix j q : (j <= q)%N -> take (offset sizes j) (basis q) = basis j.
Proof.
by move/subnKC <-; rewrite {1}/basis /mkseq iotaD map_cat flatten_cat take_size_cat ?size_basis.
Qed.

Lemma null_basis j v : size v = n -> null (basis j · v) = (seen_by j <= kermx (column n v))%MS.
Proof.
move=> sized; elim: j => [|j IH]; first by rewrite sub0mx.
rewrite basisS /apply map_cat all_cat -!/(apply _ _) IH -(added_sum j) addsmx_sub andbC.
congr (_ && _); rewrite -(((eq_row_base (added j)).2 _ _).1) sub_kermx.
rewrite -[in RHS](grid_rows (row_base _)) -column_apply //.
have out : size (rows (row_base (added j)) · v) = \rank (added j) by rewrite size_apply size_rows.
by apply/idP/eqP => [/(null_zeros out)/(column0 out)|/(column0 out)/(null_zeros out)].
Qed.

Hypothesis seen : observable n (A P) (map (C P) (nodes P)).

Lemma unseen_zero v : size v = n -> unseen (N P) v -> v = zeros R n.
Proof.
by move=> sized quiet; apply: seen => // _ k /mapP[i /[1!in_nodes] node ->]; apply: quiet.
Qed.

Lemma all_seen : offset sizes (N P) = n.
Proof.
rewrite offset_rank; apply/eqP; rewrite -/(row_full _) -cokermx_eq0; apply/eqP/matrixP => r c.
suff /colP/(_ r) : col c (cokermx (seen_by (N P))) = 0 by rewrite [in LHS]mxE => ->; rewrite !mxE.
have [v sized same] := column_onto (col c (cokermx (seen_by (N P)))); rewrite same.
apply/column0/unseen_zero/seen_byP => //.
by rewrite sub_kermx -same colE mulmxA mulmx_coker mul0mx.
Qed.

Lemma flag : exists (V : Spec.matrix R) dim, [/\ size V = n, offset dim (N P) = n &
  forall j v, (j <= N P)%N -> size v = n -> null (take (offset dim j) (V · v)) <-> unseen j v].
Proof.
exists (basis (N P)), sizes; rewrite size_basis all_seen; split=> // j v within sized.
by rewrite -map_take basis_prefix // null_basis //; apply: seen_byP.
Qed.
End Flag.
