(** Linear algebra on lists, and convergence. *)
From mathcomp Require Import all_ssreflect ssralg ssrnum zify_ssreflect.
From Coq Require Export Lia.
From Observers Require Import Spec.
Set Implicit Arguments.
Unset Strict Implicit.
Import GRing.Theory Num.Theory Order.Theory.
Local Open Scope ring_scope.

Ltac Zify.zify_pre_hook ::= unfold is_true in *.

Section Vectors.
Variable R : realFieldType.
Implicit Types (u v w : vector R) (M : matrix R).

Lemma eq_vector u v : size u = size v -> (forall r, u`_r = v`_r) -> u = v.
Proof. by move=> sizes entries; apply: (@eq_from_nth _ 0). Qed.

Lemma size_add u v : size (u ⊕ v) = maxn (size u) (size v). Proof. exact: size_mkseq. Qed.
Lemma size_apply M v : size (M · v) = size M. Proof. exact: size_map. Qed.
Lemma size_zeros m : size (zeros R m) = m. Proof. exact: size_nseq. Qed.

Lemma size_iter M k v : size v = size M -> size (iter k (apply M) v) = size M.
Proof. by case: k => //= k _; rewrite size_apply. Qed.

Lemma nth_zeros m r : (zeros R m)`_r = 0. Proof. by rewrite nth_nseq if_same. Qed.

Lemma nth_add u v r : (u ⊕ v)`_r = u`_r + v`_r.
Proof.
case: (ltnP r (maxn (size u) (size v))) => [within|beyond]; first by rewrite nth_mkseq.
by rewrite !nth_default ?size_add ?addr0 //; move: beyond; rewrite geq_max => /andP[].
Qed.

Lemma nth_map0 (g : R -> R) v r : g 0 = 0 -> (map g v)`_r = g v`_r.
Proof. by move=> g0; elim: v r => [|a v IH] [|r] //=. Qed.

Lemma nth_sub u v r : (u ⊖ v)`_r = u`_r - v`_r.
Proof. by rewrite nth_add nth_map0 ?oppr0. Qed.

Lemma nth_apply M v r : (M · v)`_r = dot (nth [::] M r) v.
Proof. by elim: M r => [|row M IH] [|r] //=. Qed.

Lemma nth_sum (X : Type) (g : X -> vector R) s r : (sum (map g s))`_r = \sum_(q <- s) (g q)`_r.
Proof. by elim: s => [|q s IH]; rewrite ?big_nil ?nth_nil // big_cons /= nth_add IH. Qed.

Lemma size_sum (X : Type) (g : X -> vector R) s m :
  (forall q, size (g q) = m) -> size (sum (map g s)) = if s is [::] then 0%N else m.
Proof.
by move=> sizes; elim: s => //= q s; rewrite size_add sizes => ->; case: s; rewrite ?maxn0 ?maxnn.
Qed.

Lemma dotE m u v : (size u <= m)%N || (size v <= m)%N -> dot u v = \sum_(c < m) u`_c * v`_c.
Proof.
have -> : dot u v = \sum_(c < size u) u`_c * v`_c.
  by rewrite /dot foldrE big_map -(big_mkord xpredT (fun c => u`_c * v`_c)) /index_iota subn0.
have widen a b : (a <= b)%N -> (size u <= a)%N || (size v <= a)%N ->
    \sum_(c < b) u`_c * v`_c = \sum_(c < a) u`_c * v`_c.
  move=> /subnKC <- short; rewrite big_split_ord /= [X in _ + X]big1 ?addr0 // => c _.
  by case/orP: short => /(fun le => leq_trans le (leq_addr c a))/(nth_default 0) ->;
    rewrite ?mul0r ?mulr0.
move=> short; case: (leqP (size u) m) => [le|/ltnW le]; last exact: widen.
by rewrite (widen _ _ le) ?leqnn.
Qed.

Lemma dot_sum u v : dot u v = \sum_(c < size u) u`_c * v`_c.
Proof. by apply: dotE; rewrite leqnn. Qed.

Lemma dot_add w u v : dot w (u ⊕ v) = dot w u + dot w v.
Proof. by rewrite !dot_sum -big_split; apply: eq_bigr => c _; rewrite nth_add mulrDr. Qed.

Lemma dot_sub w u v : dot w (u ⊖ v) = dot w u - dot w v.
Proof. by rewrite !dot_sum -sumrB; apply: eq_bigr => c _; rewrite nth_sub mulrBr. Qed.

Lemma dot0 u v : (forall c, u`_c = 0 \/ v`_c = 0) -> dot u v = 0.
Proof.
by move=> apart; rewrite dot_sum big1 // => c _; case: (apart c) => ->; rewrite ?mul0r ?mulr0.
Qed.

Lemma dot_nil u : dot u [::] = 0.
Proof. by apply: dot0 => c; right; rewrite nth_nil. Qed.

Lemma dot_zeros u m : dot u (zeros R m) = 0.
Proof. by apply: dot0 => c; right; rewrite nth_zeros. Qed.

Lemma eq_dot w u v : (forall c, u`_c = v`_c) -> dot w u = dot w v.
Proof. by move=> same; rewrite !dot_sum; apply: eq_bigr => c _; rewrite same. Qed.

Lemma dot_total (X : Type) (g : X -> vector R) s w :
  dot w (sum (map g s)) = \sum_(q <- s) dot w (g q).
Proof. by elim: s => [|q s IH]; rewrite ?big_nil ?dot_nil // big_cons /= dot_add IH. Qed.

Lemma addvA u v w : u ⊕ (v ⊕ w) = u ⊕ v ⊕ w.
Proof. by apply: eq_vector => [|r]; rewrite ?nth_add ?addrA // !size_add maxnA. Qed.

Lemma addvC u v : u ⊕ v = v ⊕ u.
Proof. by apply: eq_vector => [|r]; rewrite ?nth_add 1?addrC // !size_add maxnC. Qed.

Lemma addv0 u : u ⊕ [::] = u.
Proof. by apply: eq_vector => [|r]; rewrite ?nth_add ?nth_nil ?addr0 // size_add maxn0. Qed.

Lemma sum_cat (s s' : seq (vector R)) : sum (s ++ s') = sum s ⊕ sum s'.
Proof. by elim: s => [|u s /= ->]; rewrite ?addvA // addvC addv0. Qed.

Lemma apply_add M u v : M · (u ⊕ v) = M · u ⊕ M · v.
Proof.
by apply: eq_vector => [|r]; rewrite ?size_add ?size_apply ?maxnn // nth_add !nth_apply dot_add.
Qed.

Lemma apply_sum M u s : M · (u ⊕ sum s) = M · u ⊕ sum (map (apply M) s).
Proof. by elim: s u => [|v s IH] u /=; rewrite ?addv0 // !addvA IH apply_add. Qed.

Lemma zerosP v m : size v = m -> (forall r, v`_r = 0) -> v = zeros R m.
Proof. by move=> sized null; apply: eq_vector => [|r]; rewrite ?size_zeros ?nth_zeros. Qed.

(** An observer's estimate is exact once its error has gone through A - LC often enough. *)
Lemma deadbeat_settles m (A C L : matrix R) (truth est : nat -> vector R) k0 :
  deadbeat m A C L -> size A = m -> (forall k, size (truth k) = m) ->
    (forall k, size (est k) = m) ->
  (forall k r, (k0 <= k)%N -> let e := est k ⊖ truth k in
     (est k.+1)`_r - (truth k.+1)`_r = (A · e)`_r - (L · C · e)`_r) ->
  forall k, (k0 + m <= k)%N -> est k = truth k.
Proof.
move=> [sizeL dead] sizeA size_truth size_est step k late.
pose err k := est k ⊖ truth k.
have size_err s : size (err s) = m by rewrite size_add size_map size_est size_truth maxnn.
have roll s : iter s (fun e => A · e ⊖ L · C · e) (err (k - m)%N) = err (s + (k - m))%N.
  elim: s => //= s ->; apply: eq_vector => [|r].
    by rewrite size_err size_add (size_map -%R) !size_apply sizeA sizeL maxnn.
  by rewrite [RHS]nth_sub addSn step ?nth_sub //; lia.
apply: eq_vector => [|r]; rewrite ?size_truth //; apply: subr0_eq.
rewrite -nth_sub -/(err k) (_ : k = m + (k - m))%N; last by lia.
by rewrite -roll dead ?nth_zeros.
Qed.

Definition norm1 v := \sum_(c < size v) `|v`_c|.

Lemma le_norm1 v r : `|v`_r| <= norm1 v.
Proof.
case: (ltnP r (size v)) => [within|beyond]; last by rewrite nth_default // normr0 sumr_ge0.
by rewrite /norm1 (bigD1 (Ordinal within)) //= ler_addl sumr_ge0.
Qed.

(** M stretches a vector by at most g ρ, for some g. *)
Lemma growth M ρ : 0 < ρ -> exists2 g, 1 <= g &
  forall v b r, (forall c, `|v`_c| <= b) -> `|(M · v)`_r| <= b * (g * ρ).
Proof.
move=> ρ_gt0; pose K := norm1 (map norm1 M); have K_ge0 : 0 <= K by apply: sumr_ge0.
exists (1 + K / ρ) => [|v b r small]; first by rewrite ler_addl divr_ge0 // ltW.
have b_ge0 : 0 <= b := le_trans (normr_ge0 _) (small 0%N).
apply: (@le_trans _ _ (b * norm1 (nth [::] M r))).
  rewrite nth_apply dot_sum mulr_sumr (le_trans (ler_norm_sum _ _ _)) // ler_sum // => c _.
  by rewrite normrM mulrC ler_wpmul2r.
rewrite ler_wpmul2l // mulrDl mul1r divfK ?gt_eqF // ler_paddl ?(ltW ρ_gt0) //.
case: (ltnP r (size M)) => place; last by rewrite nth_default // /norm1 big_ord0.
by rewrite -(nth_map _ 0) // (le_trans (ler_norm _)) ?le_norm1.
Qed.

(** A bound that holds from some step on holds always, with a larger constant. *)
Lemma converges_from (P : plant R) W ρ xhat k0 c : 0 < ρ ->
  (forall k r, (k0 <= k)%N -> `|(xhat k)`_r - (x P W k)`_r| <= c * ρ ^+ k) ->
  converges_at P W ρ xhat.
Proof.
move=> ρ_gt0; elim: k0 c => [|k0 IH] c bound; first by exists c => k r; apply: bound.
apply: (IH (Num.max c (norm1 (xhat k0 ⊖ x P W k0) / ρ ^+ k0))) => k r.
rewrite -ler_pdivr_mulr ?exprn_gt0 // le_maxr leq_eqVlt => /predU1P[<-|later].
  by rewrite ler_pmul2r ?invr_gt0 ?exprn_gt0 // -nth_sub le_norm1 orbT.
by rewrite ler_pdivr_mulr ?exprn_gt0 ?bound.
Qed.

Lemma exact_converges (P : plant R) W ρ xhat k0 : 0 < ρ ->
  (forall k, (k0 <= k)%N -> xhat k = x P W k) -> converges_at P W ρ xhat.
Proof.
move=> ρ_gt0 exact; apply: (@converges_from _ _ _ _ k0 0) => // k r /exact ->.
by rewrite subrr normr0 mul0r.
Qed.

Lemma size_x (P : plant R) W k : size (x P W k) = n P.
Proof. by rewrite size_iter // size_mkseq. Qed.
End Vectors.
