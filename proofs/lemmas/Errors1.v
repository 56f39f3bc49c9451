(** Algorithm 1: how the error of one sub-state moves in one step. *)
From mathcomp Require Import all_ssreflect ssralg ssrnum zify_ssreflect.
From Observers Require Import Spec Vectors Network Ages1 Blocks.
Set Implicit Arguments.
Unset Strict Implicit.
Import GRing.Theory.
Local Open Scope ring_scope.

Section Errors1.
Variables (R : realFieldType) (P : plant R) (W : world R) (Z : coordinates R).
Variable L : node -> matrix R.
Hypothesis form : block_form P Z.
Notation run := (run1 P W Z L).

Definition z k := T_inverse Z · x P W k.
Definition error k i j := estimate (run k i j) ⊖ part Z j (z k).

Lemma size_z k : size (z k) = n P. Proof. by rewrite size_apply; case: form. Qed.

Lemma T_z k : T Z · z k = x P W k.
Proof. by case: form => _ _ _ /(_ _ (size_x P W k)) []. Qed.

Lemma z_step k : z k.+1 = Abar Z · z k.
Proof. by case: form => _ _ _ /(_ _ (size_z k)) [_ _ -> _]; rewrite T_z. Qed.

Lemma y_z k j : j \in nodes P -> y P W k j = Cbar Z j · z k.
Proof. by case: form => _ _ _ /(_ _ (size_z k)) [_ _ _ same] _ /same ->; rewrite T_z. Qed.

Lemma apply_error M k i j r :
  (M · error k i j)`_r = (M · estimate (run k i j))`_r - (M · part Z j (z k))`_r.
Proof. by rewrite !nth_apply dot_sub. Qed.

Lemma source_error k j r : j \in nodes P ->
  (error k.+1 j j)`_r = \sum_(q <- iota 0 j.+1) (G_ Z L j q (error k j q))`_r.
Proof.
move=> node; rewrite nth_sub run1_S // eqxx nth_add nth_sum z_step (Abar_rows form) ?size_z //.
have -> : (L j · y P W k j)`_r = \sum_(q <- iota 0 j.+1) (L j · C_ Z j q · part Z q (z k))`_r.
  rewrite nth_apply (eq_bigr _ (fun q _ => nth_apply _ _ _)) -dot_total; apply: eq_dot => c.
  by rewrite y_z // (Cbar_rows form) ?size_z // nth_sum.
rewrite -big_split -sumrB; apply: eq_bigr => q _; rewrite !nth_sub apply_error.
rewrite [(L j · _ · error _ _ _)`_r]nth_apply.
rewrite (@eq_dot _ _ _ (C_ Z j q · estimate (run k j q) ⊖ C_ Z j q · part Z q (z k))) => [|c].
  by rewrite dot_sub -!nth_apply /= opprB [RHS]addrAC addrA [in RHS](addrAC (_`_r)).
by rewrite nth_sub apply_error.
Qed.

Lemma follower_error k i j : i \in nodes P -> j \in nodes P -> i != j -> exists u,
  [/\ u \in nodes P, τ (run k.+1 i j) = omap succn (τ (run k u j))
    & forall r, (error k.+1 i j)`_r =
        (A_ Z j j · error k u j)`_r + \sum_(q <- iota 0 j) (A_ Z j q · error k i q)`_r].
Proof.
move=> nodei nodej follower; have [u [nodeu step _]] := adopts W Z L k nodei nodej follower.
exists u; split; rewrite ?step // => r.
rewrite nth_sub step nth_add nth_sum z_step (Abar_rows form) ?size_z // big_iotaS.
by rewrite opprD addrACA -sumrB apply_error; under [in RHS]eq_bigr do rewrite apply_error.
Qed.

Hypothesis size_L : forall j, j \in nodes P -> size (L j) = dim Z j.

Lemma size_estimate k i j : i \in nodes P -> j \in nodes P -> size (estimate (run k i j)) = dim Z j.
Proof.
move=> nodei nodej; case: k => [|k].
  by rewrite run1_0 // (size_part (form_total form)) // size_apply; case: form.
have size_Az q v : size (A_ Z j q · v) = dim Z j by rewrite size_apply (size_A_ form).
have [->|follower] := eqVneq i j.
  rewrite run1_S // eqxx size_add (@size_sum _ _ _ _ (dim Z j)) => [|q].
    by rewrite size_apply size_L // maxnn.
  by rewrite size_add size_Az size_map size_apply size_L // maxnn.
have [u [_ -> _]] := adopts W Z L k nodei nodej follower.
by rewrite size_add size_Az (@size_sum _ _ _ _ (dim Z j)) //; case: iota; rewrite ?maxn0 ?maxnn.
Qed.

Lemma error0 k i j : i \in nodes P -> j \in nodes P ->
  (forall r, (error k i j)`_r = 0) -> estimate (run k i j) = part Z j (z k).
Proof.
move=> nodei nodej zero; apply: eq_vector => [|r]; last by apply: subr0_eq; rewrite -nth_sub zero.
by rewrite size_estimate // (size_part (form_total form)) ?size_z.
Qed.
End Errors1.
