(** Tests that Coq can run on a given design, and that prove the theorems' hypotheses about it.
    Linear maps that agree on the unit vectors agree everywhere. *)
From mathcomp Require Import all_ssreflect ssralg ssrnum.
From Observers Require Import Spec Vectors Network.
Set Implicit Arguments.
Unset Strict Implicit.
Import GRing.Theory Num.Theory Order.Theory.
Local Open Scope ring_scope.

Section Linear.
Variables (R : realFieldType) (m : nat).
Implicit Types g h : vector R -> vector R.

Definition unit_vector c : vector R := mkseq (fun r => if r == c then 1 else 0) m.
Definition agree g h := all (fun c => g (unit_vector c) == h (unit_vector c)) (iota 0 m).

Definition is_linear g :=
  forall v r, size v = m -> (g v)`_r = \sum_(c < m) v`_c * (g (unit_vector c))`_r.

Lemma linear_id : is_linear id.
Proof.
move=> v r sized; case: (ltnP r m) => [within|beyond]; last first.
  by rewrite nth_default ?sized // big1 // => c _; rewrite [_`_r]nth_default ?size_mkseq ?mulr0.
rewrite (bigD1 (Ordinal within)) //= big1 => [|c]; rewrite nth_mkseq //.
  by rewrite eqxx mulr1 addr0.
by rewrite eq_sym -val_eqE => /negbTE /= ->; rewrite mulr0.
Qed.

Lemma linear_zeros p : is_linear (fun=> zeros R p).
Proof. by move=> v r _; rewrite nth_zeros big1 // => c _; rewrite mulr0. Qed.

Lemma linear_apply M g : is_linear g -> is_linear (fun v => M · g v).
Proof.
move=> linear v r sized; rewrite nth_apply dot_sum.
under eq_bigr do rewrite linear // mulr_sumr.
rewrite exchange_big; apply: eq_bigr => c _; rewrite nth_apply dot_sum mulr_sumr.
by apply: eq_bigr => a _; rewrite mulrCA.
Qed.

Lemma linear_add g h : is_linear g -> is_linear h -> is_linear (fun v => g v ⊕ h v).
Proof.
move=> linear_g linear_h v r sized; rewrite nth_add linear_g // linear_h // -big_split.
by apply: eq_bigr => c _; rewrite nth_add mulrDr.
Qed.

Lemma linear_sub g h : is_linear g -> is_linear h -> is_linear (fun v => g v ⊖ h v).
Proof.
move=> linear_g linear_h v r sized; rewrite nth_sub linear_g // linear_h // -sumrB.
by apply: eq_bigr => c _; rewrite nth_sub mulrBr.
Qed.

Lemma agreeP g h v : agree g h -> is_linear g -> is_linear h -> size v = m ->
  forall r, (g v)`_r = (h v)`_r.
Proof.
move=> /allP same linear_g linear_h sized r; rewrite linear_g // linear_h //.
by apply: eq_bigr => c _; rewrite (eqP (same c _)) // mem_iota /=.
Qed.

Definition is_deadbeat (A C L : matrix R) := [&& size A == m, size L == m
  & agree (iter m (fun e => A · e ⊖ L · C · e)) (fun=> zeros R m)].

Lemma is_deadbeatP A C L : is_deadbeat A C L -> deadbeat m A C L.
Proof.
case/and3P=> /eqP sizeA /eqP sizeL same; split=> // v sized; set F := fun e => _ in same *.
have size_F k : size (iter k F v) = m.
  by case: k => //= k; rewrite size_add (size_map -%R) !size_apply sizeA sizeL maxnn.
have linear k : is_linear (iter k F).
  by elim: k => [|k IH]; [apply: linear_id | apply: linear_sub; do !apply: linear_apply].
by apply: eq_vector; [rewrite size_F size_zeros | apply: agreeP same _ (linear_zeros _) _].
Qed.

(** A sum of terms K C A^k that is the identity recovers the state from its outputs. *)
Lemma recovers A (Cs : seq (matrix R)) (terms : seq (matrix R * matrix R * nat)) :
  all (fun t => t.1.2 \in Cs) terms ->
  agree id (fun v => sum [seq t.1.1 · t.1.2 · iter t.2 (apply A) v | t <- terms]) ->
  observable m A Cs.
Proof.
move=> /allP among same v sized quiet; apply: zerosP => // r.
rewrite (agreeP same linear_id _ sized).
  by rewrite nth_sum big1_seq // => t /andP[_ /among/quiet ->]; rewrite nth_apply dot_zeros.
elim: terms {among same} => [|t terms IH]; first exact: (linear_zeros 0).
apply: linear_add IH; do 2!apply: linear_apply.
by elim: t.2 => [|k IHk]; [apply: linear_id | apply: linear_apply].
Qed.
End Linear.

Section Designs.
Variables (R : realFieldType) (P : plant R) (Z : coordinates R).
Notation same := (agree (n P)).

Definition is_block_form :=
  [&& [&& size (T Z) == n P, size (T_inverse Z) == n P, size (Abar Z) == n P
        & sumn (map (dim Z) (nodes P)) == n P],
      [&& same (fun z => T Z · T_inverse Z · z) id, same (fun z => T_inverse Z · T Z · z) id
        & same (apply (Abar Z)) (fun z => T_inverse Z · A P · T Z · z)],
      all (fun i => (size (Cbar Z i) == size (C P i)) &&
                    same (apply (Cbar Z i)) (fun z => C P i · T Z · z)) (nodes P)
    & all (fun q => all (fun j => all (all (pred1 0)) (A_ Z j q ++ C_ Z j q)) (iota 0 q)) (nodes
      P)].

Lemma is_block_formP : is_block_form -> block_form P Z.
Proof.
case/and4P=> /and4P[/eqP sizeT /eqP size_inverse /eqP sizeA /eqP total] /and3P[to from similar].
move=> /allP sensors /allP lower; split=> // [z sized|j q /andP[earlier]]; last first.
  by rewrite -in_nodes => /lower/allP; apply; rewrite mem_iota.
split=> [|||i /sensors/andP[/eqP sizeC seen]]; apply: eq_vector;
  rewrite ?size_apply ?sized ?sizeA //;
  [apply: (agreeP to) | apply: (agreeP from) | apply: (agreeP similar) | apply: (agreeP seen)] =>
    //;
  by do ?apply: linear_apply; apply: linear_id.
Qed.

Definition are_deadbeat (L : node -> matrix R) :=
  all (fun j => is_deadbeat (dim Z j) (A_ Z j j) (C_ Z j j) (L j)) (nodes P).

Lemma are_deadbeatP L : are_deadbeat L ->
  forall j, j \in nodes P -> deadbeat (dim Z j) (A_ Z j j) (C_ Z j j) (L j).
Proof. by move=> /allP each j /each/is_deadbeatP. Qed.
End Designs.

(** For one state, [stable] is the paper's |a - lc| <= ρ. *)
Lemma scalar_stable (R : realFieldType) (a c l ρ : R) :
  `|a - l * c| <= ρ -> stable ρ 1 [:: [:: a]] [:: [:: c]] [:: [:: l]].
Proof.
move=> small; split=> //; exists 1 => -[|u []] // b k r _ /(_ 0%N) /= within; set F := fun e => _.
have -> : iter k F [:: u] = [:: (a - l * c) ^+ k * u].
  by elim: k => /= [|k ->]; rewrite ?mul1r // /F /add /mkseq /= /dot /= !addr0 exprS -mulrA mulrBl
    -mulrA.
have ρ_ge0 := le_trans (normr_ge0 _) small.
have bound : `|(a - l * c) ^+ k * u| <= 1 * ρ ^+ k * b.
  by rewrite mul1r normrM ler_pmul // normrX ler_expn2r ?nnegrE.
by case: r => //= r; rewrite nth_nil normr0 (le_trans _ bound).
Qed.

(** In a network with period w, every window has the union graph of the first. *)
Section Periodic.
Variables (R : realFieldType) (P : plant R) (W : world R) (w : nat).
Hypothesis periodic : forall k, link W (k %% w) = link W k.

Lemma window_union q : union P W (q * w) (q.+1 * w) =2 union P W 0 w.
Proof.
move=> l i; rewrite /union mulSn addnK subn0 -[(q * w)%N]addn0 iotaDl has_map.
by apply: eq_has => k; rewrite /= /neighbours -periodic modnMDl periodic.
Qed.

Lemma ever_union k l i : (0 < w)%N -> union P W 0 k l i -> union P W 0 w l i.
Proof.
move=> wide /unionP[s _ near]; apply/unionP; exists (s %% w)%N; first by rewrite ltn_mod.
by rewrite /neighbours periodic.
Qed.
End Periodic.
