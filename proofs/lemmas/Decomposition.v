(** Lemma 1. In coordinates whose first parts vanish on just what the first sensors cannot see,
    the plant is block triangular and each block is observable. *)
From mathcomp Require Import all_ssreflect ssralg ssrnum matrix mxalgebra zify_ssreflect.
From Observers Require Import Spec Vectors Network Blocks Matrices Flag.
Set Implicit Arguments.
Unset Strict Implicit.
Import GRing.Theory.
Local Open Scope ring_scope.

Section Adapted.
Variables (R : realFieldType) (P : plant R) (Z : coordinates R).
Notation n := (n P).
Notation start := (offset (dim Z)).
Hypotheses (size_T : size (T Z) = n) (size_inverse : size (T_inverse Z) = n).
Hypothesis total : start (N P) = n.
Hypothesis similar : forall z, size z = n ->
  [/\ T Z · T_inverse Z · z = z, T_inverse Z · T Z · z = z, Abar Z · z = T_inverse Z · A P · T Z · z
    & forall i, i \in nodes P -> Cbar Z i · z = C P i · T Z · z].
Hypothesis adapted : forall j v, (j <= N P)%N -> size v = n ->
  null (take (start j) (T_inverse Z · v)) <-> unseen P j v.

Lemma hidden j z : (j <= N P)%N -> size z = n -> null (take (start j) z) <-> unseen P j (T Z · z).
Proof. by move=> within /similar[_ back _ _]; rewrite -adapted ?size_apply // back. Qed.

Lemma stays_hidden j z : (j <= N P)%N -> size z = n ->
  null (take (start j) z) -> null (take (start j) (Abar Z · z)).
Proof.
move=> within sized /hidden-/(_ within sized) quiet; have [_ _ -> _] := similar sized.
by apply/adapted; rewrite ?size_apply // => i k; rewrite -iterSr; apply: quiet.
Qed.

(** The vector with v as its part j, and zero elsewhere. *)
Definition embed j (v : vector R) :=
  mkseq (fun r => if (start j <= r)%N then v`_(r - start j) else 0) n.

Lemma nth_embed j v r : (j < N P)%N -> size v = dim Z j ->
  (embed j v)`_r = if (start j <= r)%N then v`_(r - start j) else 0.
Proof.
move=> /(offset_le (dim Z)) + sized; rewrite total offsetS => fits.
case: (ltnP r n) => [within|beyond]; first by rewrite nth_mkseq.
by rewrite !nth_default ?if_same ?size_mkseq // sized; lia.
Qed.

Lemma embed_hidden j v : (j < N P)%N -> size v = dim Z j -> null (take (start j) (embed j v)).
Proof.
move=> node sized; apply/(all_nthP 0) => r; rewrite size_take => within.
have early : (r < start j)%N by move: within; case: (ltnP (start j)); lia.
by rewrite nth_take // nth_embed // leqNgt early /=.
Qed.

Lemma part_embed j v : (j < N P)%N -> size v = dim Z j -> part Z j (embed j v) = v.
Proof.
move=> node sized; apply: eq_vector => [|r];
  first by rewrite (size_part total) ?in_nodes ?size_mkseq.
by rewrite nth_part nth_embed // leq_addr addKn; case: ltnP; rewrite // -sized => /(nth_default 0).
Qed.

Lemma zero_block (M : Spec.matrix R) q : (q < N P)%N ->
  (forall z, size z = n -> null (take (start q) z) -> null (M · z)) -> all null (map (part Z q) M).
Proof.
move=> node kills; rewrite all_map; apply/allP => row inM; apply/nullP => c.
rewrite nth_part; case: ltnP => // within; pose v := mkseq (fun r => (r == c)%:R : R) (dim Z q).
have sized : size v = dim Z q by rewrite size_mkseq.
have := kills _ (size_mkseq _ _) (embed_hidden node sized); rewrite all_map => /allP/(_ _ inM)/eqP.
have fits : (start q + c < n)%N by have := offset_le (dim Z) node; rewrite total offsetS; lia.
rewrite -/(embed q v) (@dotE _ n) ?size_mkseq ?leqnn ?orbT // (bigD1 (Ordinal fits)) //=.
rewrite big1 => [|r]; rewrite nth_embed //.
  by rewrite leq_addr addKn nth_mkseq // eqxx mulr1 addr0.
rewrite -val_eqE /= => other; case: leqP => [late|_]; last exact: mulr0.
case: (ltnP (r - start q) (dim Z q)) => place; last by rewrite [v`__]nth_default ?sized ?mulr0.
by rewrite nth_mkseq // (_ : (_ == c) = false) ?mulr0 //; lia.
Qed.

Lemma triangular : block_form P Z.
Proof.
split=> // j q /andP[earlier node]; rewrite all_cat; apply/andP.
split; apply: zero_block => // z sized zero.
  by rewrite -part_apply; apply/(null_part earlier)/stays_hidden => //; apply: ltnW.
have [_ _ _ ->] := similar sized; last by rewrite in_nodes; lia.
move/(hidden (ltnW node) sized)/(_ j 0%N earlier): zero => ->.
by apply/nullP => r; apply: nth_zeros.
Qed.

Lemma diagonal_only (M : nat -> Spec.matrix R) j z r : null (take (start j) z) ->
  \sum_(q <- iota 0 j.+1) (M q · part Z q z)`_r = (M j · part Z j z)`_r.
Proof.
move=> zero; rewrite big_iotaS big1_seq ?addr0 // => q /andP[_]; rewrite mem_iota => earlier.
by rewrite nth_apply dot0 // => c; right; apply/nullP/(null_part earlier).
Qed.

Lemma block_observable j : j \in nodes P -> observable (dim Z j) (A_ Z j j) [:: C_ Z j j].
Proof.
move=> node v sized quiet; have lt : (j < N P)%N by rewrite -in_nodes.
pose z k := iter k (apply (Abar Z)) (embed j v).
have size_z k : size (z k) = n by rewrite size_iter (size_Abar triangular) ?size_mkseq.
have zero k : null (take (start j) (z k)).
  by elim: k => [|k]; [apply: embed_hidden | apply: stays_hidden (ltnW lt) (size_z k)].
have own k : part Z j (z k) = iter k (apply (A_ Z j j)) v.
  elim: k => [|k /= <-]; first exact: part_embed.
  apply: eq_vector => [|r]; last by rewrite (Abar_rows triangular) // diagonal_only.
  by rewrite (size_part total) ?(size_z k.+1) // size_apply (size_A_ triangular).
have state k : iter k (apply (A P)) (T Z · z 0%N) = T Z · z k.
  elim: k => //= k ->; have [_ _ -> _] := similar (size_z k).
  by have [|->] := @similar (A P · T Z · z k); rewrite ?size_apply.
apply/(null_zeros sized); rewrite -[v](own 0%N); apply: (@null_part _ _ j j.+1) => //.
apply/hidden => // i k; rewrite ltnS leq_eqVlt => /predU1P[->|]; last first.
  by move/(hidden (ltnW lt) (size_z _)): (zero 0%N); apply.
apply: zerosP => [|r]; first exact: size_apply.
rewrite state; have [_ _ _ <- //] := similar (size_z k).
by rewrite (Cbar_rows triangular) // diagonal_only // own quiet ?mem_head ?nth_zeros.
Qed.
End Adapted.

Lemma decomposition (R : realFieldType) (P : plant R) :
  observable (n P) (A P) (map (C P) (nodes P)) -> exists2 Z, block_form P Z &
    forall j, j \in nodes P -> observable (dim Z j) (A_ Z j j) [:: C_ Z j j].
Proof.
move=> seen; have [V [dim [sizeV total adapted]]] := flag seen; set n := n P in sizeV total adapted.
pose X := grid n n V; have unit : X \in unitmx.
  rewrite -unitmx_tr -row_free_unit; apply: inj_row_free => w /(congr1 trmx).
  rewrite trmx_mul trmxK trmx0 -[w in _ -> w = _]trmxK; have [v sized ->] := column_onto w^T.
  rewrite -column_apply // => /column0-/(_ (etrans (size_apply _ _) sizeV)) zero.
  rewrite (unseen_zero seen sized) ?column_zeros ?trmx0 //; apply/adapted => //.
  by rewrite total zero take_oversize ?size_zeros //; apply/nullP => r; apply: nth_zeros.
pose Z := Coordinates (rows (invmx X)) V (rows (X *m grid n n (A P) *m invmx X))
                      (fun i => rows (grid (size (C P i)) n (C P i) *m invmx X)) dim.
have size_T : size (T Z) = n by apply: size_rows.
suff similar z : size z = n ->
    [/\ T Z · V · z = z, V · T Z · z = z, Abar Z · z = V · A P · T Z · z
      & forall i, i \in nodes P -> Cbar Z i · z = C P i · T Z · z].
  by exists Z; [apply: triangular | apply: block_observable].
move=> sized; split=> [|||i _]; [apply: (@column_inj _ n)..
  | apply: (@column_inj _ (size (C P i)))];
  rewrite ?size_apply ?size_rows // !(@column_apply _ _ n) ?size_apply ?size_rows // !grid_rows -/X.
- by rewrite mulKmx.
- by rewrite mulKVmx.
- by rewrite !mulmxA.
by rewrite mulmxA.
Qed.
