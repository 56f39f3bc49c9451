(** Cutting vectors and block triangular matrices into their parts. *)
From mathcomp Require Import all_ssreflect ssralg ssrnum zify_ssreflect.
From Observers Require Import Spec Vectors Network.
Set Implicit Arguments.
Unset Strict Implicit.
Import GRing.Theory.
Local Open Scope ring_scope.

Definition offset (dim : nat -> nat) j := sumn (mkseq dim j).
Notation null := (all (pred1 0)).

Lemma offsetS dim j : offset dim j.+1 = (offset dim j + dim j)%N.
Proof. by rewrite /offset mkseqS sumn_rcons. Qed.

Lemma offset_le dim j q : (j <= q -> offset dim j <= offset dim q)%N.
Proof. by apply: (homo_leq leqnn leq_trans) => p; rewrite offsetS leq_addr. Qed.

Section Blocks.
Variables (R : realFieldType) (P : plant R) (Z : coordinates R).
Implicit Types (u v z : vector R) (M : matrix R).
Notation start := (offset (dim Z)).

Lemma nullP v : reflect (forall r, v`_r = 0) (null v).
Proof.
apply: (iffP (all_nthP 0)) => [zero r|zero r _]; last exact/eqP.
by case: (ltnP r (size v)) => [/zero/eqP|/(nth_default 0)].
Qed.

Lemma null_zeros v m : size v = m -> null v <-> v = zeros R m.
Proof. by move=> <-; split=> /all_pred1P. Qed.

Lemma nth_part X (default : X) j s r :
  nth default (part Z j s) r = if (r < dim Z j)%N then nth default s (start j + r) else default.
Proof.
case: ltnP => [within|beyond]; first by rewrite nth_take // nth_drop.
by rewrite nth_default // size_take; case: ltnP => // ?; apply: leq_trans beyond.
Qed.

Lemma part_apply j M v : part Z j (M · v) = part Z j M · v.
Proof. by rewrite /part /apply map_take map_drop. Qed.

Lemma take_part X j (s : seq X) : take (start j.+1) s = take (start j) s ++ part Z j s.
Proof. by rewrite offsetS takeD. Qed.

Lemma flatten_parts m z : flatten (mkseq (fun j => part Z j z) m) = take (start m) z.
Proof. by elim: m => [|m IH]; rewrite ?take0 // mkseqS flatten_rcons IH take_part. Qed.

Lemma null_part j q z : (j < q)%N -> null (take (start q) z) -> null (part Z j z).
Proof.
by move=> /(offset_le (dim Z))/subnKC <-; rewrite takeD take_part !all_cat => /andP[/andP[]].
Qed.

Lemma dot_parts m u v : (size v <= start m)%N ->
  dot u v = \sum_(q <- iota 0 m) dot (part Z q u) (part Z q v).
Proof.
move=> short; rewrite (@dotE _ (start m)) ?short ?orbT //.
elim: m {short} => [|m IH]; first by rewrite big_ord0 big_nil.
rewrite offsetS big_split_ord IH -addn1 iotaD big_cat big_seq1 /=; congr (_ + _).
rewrite (@dotE _ (dim Z m)) ?add0n; last by rewrite size_take; case: ltnP => ?; apply/orP; left.
by apply: eq_bigr => c _; rewrite !nth_part ltn_ord.
Qed.

Hypothesis total : start (N P) = n P.

Lemma size_part X j (s : seq X) : j \in nodes P -> size s = n P -> size (part Z j s) = dim Z j.
Proof.
rewrite in_nodes => /(offset_le (dim Z)) + sized; rewrite total offsetS => fits.
by rewrite size_takel // size_drop sized -/(start j); lia.
Qed.

(** Rows that are zero past block j see only the first parts of z. *)
Lemma lower_rows M j z r : j \in nodes P -> size z = n P ->
  (forall q, (j < q < N P)%N -> all null (map (part Z q) M)) ->
  (M · z)`_r = \sum_(q <- iota 0 j.+1) (map (part Z q) M · part Z q z)`_r.
Proof.
rewrite in_nodes => node sized lower.
have row q : (map (part Z q) M · part Z q z)`_r = dot (part Z q (nth [::] M r)) (part Z q z).
  rewrite nth_apply; case: (ltnP r (size M)) => place; first by rewrite (nth_map [::]).
  by rewrite !nth_default ?size_map.
rewrite nth_apply (@dot_parts (N P)) ?total ?sized // -(eq_bigr _ (fun q _ => row q)).
rewrite -(subnKC node) iotaD big_cat [X in _ _ X = _]big1_seq ?Monoid.mulm1 // => q.
rewrite mem_iota add0n subnKC //= => /lower/all_nthP zero; rewrite nth_apply.
apply: dot0 => c; left; case: (ltnP r (size (map (part Z q) M))) => [/(zero [::])/nullP //|?].
by rewrite (nth_default [::]) ?nth_nil.
Qed.
End Blocks.

Section Form.
Variables (R : realFieldType) (P : plant R) (Z : coordinates R).
Hypothesis form : block_form P Z.

Lemma form_total : offset (dim Z) (N P) = n P. Proof. by case: form. Qed.

Lemma size_Abar : size (Abar Z) = n P.
Proof.
case: form => _ sized _ /(_ _ (size_zeros _ _)) [_ _ /(congr1 size) + _] _.
by rewrite !size_apply sized.
Qed.

Lemma size_A_ j q : j \in nodes P -> size (A_ Z j q) = dim Z j.
Proof. by move=> node; rewrite size_map (size_part form_total) ?size_Abar. Qed.

Lemma Abar_rows j z r : j \in nodes P -> size z = n P ->
  (part Z j (Abar Z · z))`_r = \sum_(q <- iota 0 j.+1) (A_ Z j q · part Z q z)`_r.
Proof.
move=> node sized; rewrite part_apply; apply: (lower_rows form_total) => // q.
by case: form => _ _ _ _ /[apply]; rewrite all_cat => /andP[].
Qed.

Lemma Cbar_rows j z r : j \in nodes P -> size z = n P ->
  (Cbar Z j · z)`_r = \sum_(q <- iota 0 j.+1) (C_ Z j q · part Z q z)`_r.
Proof.
move=> node sized; apply: (lower_rows form_total) => // q.
by case: form => _ _ _ _ /[apply]; rewrite all_cat => /andP[].
Qed.
End Form.

Lemma big_iotaS (R : realFieldType) (g : nat -> R) j :
  \sum_(q <- iota 0 j.+1) g q = g j + \sum_(q <- iota 0 j) g q.
Proof. by rewrite -addn1 iotaD big_cat big_seq1 /= addrC. Qed.
