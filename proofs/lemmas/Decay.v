(** Families of vectors that decay like ρ^k, and a stable observer that is driven by one. *)
From mathcomp Require Import all_ssreflect ssralg ssrnum.
From Observers Require Import Spec Vectors.
Set Implicit Arguments.
Unset Strict Implicit.
Import GRing.Theory Num.Theory Order.Theory.
Local Open Scope ring_scope.

Section Decay.
Variables (R : realFieldType) (ρ : R).
Hypothesis ρ_gt0 : 0 < ρ.

(** [among k v] says that v is one of the family's vectors at step k. *)
Definition decays (among : nat -> vector R -> Prop) :=
  exists2 c, 0 <= c & forall k v r, among k v -> `|v`_r| <= c * ρ ^+ k.

Let power_ge0 k : 0 <= ρ ^+ k. Proof. by rewrite exprn_ge0 ?ltW. Qed.

Lemma decays_either (X Y : nat -> vector R -> Prop) :
  decays X -> decays Y -> decays (fun k v => X k v \/ Y k v).
Proof.
case=> a a_ge0 boundX [b b_ge0 boundY]; exists (a + b) => [|k v r]; first exact: addr_ge0.
by case=> [/(boundX _ _ r)|/(boundY _ _ r)] /le_trans; apply;
  rewrite ler_wpmul2r ?ler_addl ?ler_addr.
Qed.

(** A map that stretches a vector by a bounded factor. *)
Definition tame (g : vector R -> vector R) :=
  exists2 K, 0 <= K & forall v b r, (forall c, `|v`_c| <= b) -> `|(g v)`_r| <= b * K.

Lemma tame_apply M : tame (apply M).
Proof.
by have [g /(le_trans ler01) ? ?] := growth M (@ltr01 R); exists (g * 1); rewrite // mulr1.
Qed.

Lemma tame_observer A C L : tame (fun e => A · e ⊖ L · C · e).
Proof.
have [[a ? byA] [c ? byC] [l ? byL]] := And3 (tame_apply A) (tame_apply C) (tame_apply L).
exists (a + c * l) => [|v b r small]; first by rewrite addr_ge0 ?mulr_ge0.
rewrite nth_sub mulrDr mulrA (le_trans (ler_norm_sub _ _)) // ler_add ?byA //.
by apply: byL => r'; apply: byC.
Qed.

Lemma decays_sum (X : nat -> vector R -> Prop) (g : nat -> vector R -> vector R) s :
  decays X -> (forall q, tame (g q)) ->
  exists2 c, 0 <= c & forall k (e : nat -> vector R) r, (forall q, q \in s -> X k (e q)) ->
    `|\sum_(q <- s) (g q (e q))`_r| <= c * ρ ^+ k.
Proof.
case=> a a_ge0 bound tamed; elim: s => [|q s [c c_ge0 IH]].
  by exists 0 => // *; rewrite big_nil normr0 mul0r.
have [K K_ge0 stretch] := tamed q; exists (a * K + c) => [|k e r among].
  by rewrite addr_ge0 ?mulr_ge0.
rewrite big_cons mulrDl mulrAC (le_trans (ler_norm_add _ _)) // ler_add //.
  by apply: stretch => r'; apply/bound/among/mem_head.
by apply: IH => p later; apply: among; rewrite inE later orbT.
Qed.

Lemma driven ρ0 m A C L (e : nat -> vector R) U : let F e := A · e ⊖ L · C · e in
  0 < ρ0 < ρ -> stable ρ0 m A C L -> size A = m -> (forall k, size (e k) = m) ->
  (forall k r, `|(e k.+1)`_r - (F (e k))`_r| <= U * ρ ^+ k) -> decays (fun k v => v = e k).
Proof.
move=> F /andP[ρ0_gt0 slower] [sizeL [α]]; rewrite -/F => shrinks sizeA size_e input.
have size_F v : size (F v) = m by rewrite size_add (size_map -%R) !size_apply sizeA sizeL maxnn.
have additive s u v : iter s F (u ⊕ v) = iter s F u ⊕ iter s F v.
  elim: s => //= s ->; apply: eq_vector => [|r]; first by rewrite [RHS]size_add !size_F maxnn.
  by rewrite [RHS]nth_add !nth_sub !apply_add !nth_add opprD addrACA.
pose D := Num.max (α * norm1 (e 0%N)) (α * U / (ρ - ρ0)).
have power0 s : 0 <= ρ0 ^+ s by rewrite exprn_ge0 ?ltW.
suff bound k s r : `|(iter s F (e k))`_r| <= D * (ρ0 ^+ s * ρ ^+ k).
  exists D => [|k _ r ->]; last by have := bound k 0%N r; rewrite mul1r.
  by have := bound 0%N 0%N 0%N; rewrite !mulr1; apply: le_trans.
elim: k s => [|k IH] s.
  rewrite mulr1 (le_trans (shrinks _ _ _ _ (size_e _) (le_norm1 _))) // mulrAC.
  by rewrite ler_wpmul2r // le_maxr lexx.
pose u := e k.+1 ⊖ F (e k); have size_u :
  size u = m by rewrite size_add size_map size_e size_F maxnn.
have -> : e k.+1 = F (e k) ⊕ u.
  apply: eq_vector => [|c]; first by rewrite size_add size_e size_F size_u maxnn.
  by rewrite nth_add [u`_c]nth_sub addrC subrK.
have small c : `|u`_c| <= U * ρ ^+ k by rewrite nth_sub.
rewrite additive nth_add -iterSr (le_trans (ler_norm_add _ _)) //.
apply: le_trans (ler_add (IH _) (shrinks _ _ _ _ size_u small)) _.
rewrite mulrACA !exprS -[ρ0 * _ * _]mulrA [D * _]mulrA [_ * (ρ * _)]mulrCA [D * (ρ * _)]mulrA
  -mulrDl.
rewrite ler_wpmul2r ?mulr_ge0 // -ler_subr_addl -mulrBr -ler_pdivr_mulr ?subr_gt0 //.
by rewrite le_maxr lexx orbT.
Qed.

(** So the hypothesis [stable] can be met wherever [deadbeat] can. *)
Lemma deadbeat_stable m A C L : deadbeat m A C L -> stable ρ m A C L.
Proof.
case=> sizeL dead; split=> //; have [K K_ge0] := tame_observer A C L.
set F := fun e => _ ⊖ _ in dead * => stretch; pose g := 1 + K / ρ.
have g_ge1 : 1 <= g by rewrite ler_addl divr_ge0 // ltW.
exists (g ^+ m) => v b k r sized small; have b_ge0 := le_trans (normr_ge0 _) (small 0%N).
have grows s (u : vector R) a c : (forall c, `|u`_c| <= a) -> `|(iter s F u)`_c| <= a * K ^+ s.
  by move=> within; elim: s c => [|s IH] c; rewrite ?mulr1 // exprSr mulrA; apply: stretch.
case: (leqP m k) => [/subnK <-|/ltnW early].
  rewrite iterD dead // (le_trans (grows _ _ 0 _ _)) => [//|c|]; first by rewrite nth_zeros normr0.
  by rewrite mul0r !mulr_ge0 // exprn_ge0 // (le_trans ler01).
rewrite (le_trans (grows _ _ _ _ small)) // mulrC ler_wpmul2r //.
apply: (@le_trans _ _ (g ^+ k * ρ ^+ k)); last by rewrite ler_wpmul2r // ler_weexpn2l.
have le : K <= g * ρ by rewrite mulrDl divfK ?gt_eqF // mul1r ler_addr ltW.
by rewrite -exprMn ler_expn2r // nnegrE // (le_trans K_ge0).
Qed.
End Decay.
