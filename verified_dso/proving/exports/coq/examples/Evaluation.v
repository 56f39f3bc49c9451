(* Deciding by computation that a formula holds for all integers, where its functions are tables
   that end in a period. Each variable is tried at a few values, and at "any beyond" of each parity. *)
From Coq Require Import List Bool.
From DSO Require Import Prelude.

Inductive table := Value (z : Z) | Split (at_ : Z) (below above : table).
Fixpoint look (t : table) (x : Z) : Z :=
  match t with Value z => z | Split c l r => if x <? c then look l x else look r x end.
Definition clamp (low high period x : Z) : Z :=
  if x <? low then low else if x <? high then x else high + (x - high) mod period.

Module Check.

Inductive relation := Less | AtMost | Equal.
Inductive term :=
| Var (v : nat) | Number (z : Z) | Add (a b : term) | Sub (a b : term) | Mul (a b : term)
| Div (a : term) (c : Z) | Clamp (low high period : Z) (a : term) | Look (t : table) (a : term)
| Choose (c : form) (a b : term)
with form :=
| Truth (b : bool) | Compare (reals : bool) (r : relation) (a b : term) | Not (f : form)
| And (f g : form) | Or (f g : form) | Implies (f g : form) | Iff (f g : form)
| Either (c f g : form).
Scheme term_induction := Induction for term Sort Prop
  with form_induction := Induction for form Sort Prop.
Combined Scheme both from term_induction, form_induction.

Fixpoint whole (env : list Z) (t : term) : Z :=
  match t with
  | Var v => nth v env 0
  | Number z => z
  | Add a b => whole env a + whole env b
  | Sub a b => whole env a - whole env b
  | Mul a b => whole env a * whole env b
  | Div a c => whole env a / c
  | Clamp l h p a => clamp l h p (whole env a)
  | Look t a => look t (whole env a)
  | Choose c a b => If holds env c then whole env a else whole env b
  end
with real (env : list Z) (t : term) : R :=
  match t with
  | Var v => IZR (nth v env 0)
  | Number z => IZR z
  | Add a b => real env a + real env b
  | Sub a b => real env a - real env b
  | Mul a b => real env a * real env b
  | Div a c => IZR (whole env a / c)
  | Clamp l h p a => IZR (clamp l h p (whole env a))
  | Look t a => IZR (look t (whole env a))
  | Choose c a b => If holds env c then real env a else real env b
  end
with holds (env : list Z) (f : form) : Prop :=
  match f with
  | Truth b => if b then True else False
  | Compare false Less a b => whole env a < whole env b
  | Compare false AtMost a b => whole env a <= whole env b
  | Compare false Equal a b => whole env a = whole env b
  | Compare true Less a b => (real env a < real env b)%R
  | Compare true AtMost a b => (real env a <= real env b)%R
  | Compare true Equal a b => real env a = real env b
  | Not f => ~ holds env f
  | And f g => holds env f /\ holds env g
  | Or f g => holds env f \/ holds env g
  | Implies f g => holds env f -> holds env g
  | Iff f g => holds env f <-> holds env g
  | Either c f g => If holds env c then holds env f else holds env g
  end.

Lemma real_is_whole env t : real env t = IZR (whole env t).
Proof.
  induction t; simpl; rewrite ?plus_IZR, ?minus_IZR, ?mult_IZR; try congruence.
  unfold ite. destruct (excluded_middle_informative _); assumption.
Qed.

(* [Line a b v] is a + b·n, for some natural number n that belongs to the variable v. *)
Inductive value := Unknown | Line (a b : Z) (v : nat).
Definition exactly z := Line z 0 O.

Definition add x y :=
  match x, y with
  | Line a b v, Line c d u =>
    if b =? 0 then Line (a + c) d u
    else if (d =? 0) || Nat.eqb v u then Line (a + c) (b + d) v else Unknown
  | _, _ => Unknown
  end.
Definition mul x y :=
  match x, y with
  | Line a b v, Line c d u =>
    if b =? 0 then Line (a * c) (a * d) u else if d =? 0 then Line (a * c) (b * c) v else Unknown
  | _, _ => Unknown
  end.
Definition sub x y := add x (mul (exactly (-1)) y).
Definition div x c :=
  match x with
  | Line a b v => if (0 <? c) && (b mod c =? 0) then Line (a / c) (b / c) v else Unknown
  | _ => Unknown
  end.
Definition clamped l h p x :=
  match x with
  | Line a b v =>
    if (b =? 0) || (a <? l) && (b <? 0) || (l <=? a) && (h <=? a) && (0 <? b) && (0 <? p) && (b mod p =? 0)
    then exactly (clamp l h p a) else Unknown
  | _ => Unknown
  end.
Definition looked t x :=
  match x with Line a 0 _ => exactly (look t a) | _ => Unknown end.
Definition relates r x := match r with Less => x < 0 | AtMost => x <= 0 | Equal => x = 0 end.
Definition sign r x :=
  match x with
  | Line a b _ =>
    if (b =? 0) || (0 <? a * b)
    then Some match r with Less => a <? 0 | AtMost => a <=? 0 | Equal => a =? 0 end else None
  | _ => None
  end.
Definition compare r x y :=
  match sign r (sub x y), x, y with
  | None, Line a b _, Line c d _ =>
    if (0 <=? b) && (d <=? 0) && (c <? a) then sign r (exactly 1)
    else if (b <=? 0) && (0 <=? d) && (a <? c) then sign r (exactly (-1)) else None
  | answer, _, _ => answer
  end.

Fixpoint evaluate (known : nat -> value) (t : term) : value :=
  match t with
  | Var v => known v
  | Number z => exactly z
  | Add a b => add (evaluate known a) (evaluate known b)
  | Sub a b => sub (evaluate known a) (evaluate known b)
  | Mul a b => mul (evaluate known a) (evaluate known b)
  | Div a c => div (evaluate known a) c
  | Clamp l h p a => clamped l h p (evaluate known a)
  | Look t a => looked t (evaluate known a)
  | Choose c a b =>
    match decide known c with
    | Some true => evaluate known a | Some false => evaluate known b | None => Unknown
    end
  end
with decide (known : nat -> value) (f : form) : option bool :=
  match f with
  | Truth b => Some b
  | Compare _ r a b => compare r (evaluate known a) (evaluate known b)
  | Not f => option_map negb (decide known f)
  | And f g =>
    match decide known f with
    | Some false => Some false | Some true => decide known g
    | None => match decide known g with Some false => Some false | _ => None end
    end
  | Or f g =>
    match decide known f with
    | Some true => Some true | Some false => decide known g
    | None => match decide known g with Some true => Some true | _ => None end
    end
  | Implies f g =>
    match decide known f with
    | Some false => Some true | Some true => decide known g
    | None => match decide known g with Some true => Some true | _ => None end
    end
  | Iff f g =>
    match decide known f, decide known g with Some a, Some b => Some (eqb a b) | _, _ => None end
  | Either c f g =>
    match decide known c with
    | Some true => decide known f | Some false => decide known g | None => None
    end
  end.

Definition cases (far : nat) (v : nat) : list value :=
  let top := Z.of_nat far - 3 in
  Line (-4) (-2) v :: Line (-5) (-2) v :: Line top 2 v :: Line (top + 1) 2 v ::
  map (fun n => exactly (Z.of_nat n - 3)) (seq 0 far).

Fixpoint always (far unsettled : nat) (known : nat -> value) (f : form) : bool :=
  match decide known f, unsettled with
  | Some b, _ => b
  | None, O => false
  | None, S v =>
    forallb (fun x => always far v (fun u => if Nat.eqb u v then x else known u) f) (cases far v)
  end.

Section Soundness.
  Variables (env : list Z) (far : nat).
  Let n v := let x := nth v env 0 in Z.abs (if x <? -3 then (-4 - x) / 2 else (x + 3 - Z.of_nat far) / 2).
  Let fits x z := match x with Unknown => True | Line a b v => z = a + b * n v end.
  Let agrees o (P : Prop) := match o with Some true => P | Some false => ~ P | None => True end.

  Ltac split_tests :=
    repeat match goal with
    | |- context [?a =? ?b] => destruct (Z.eqb_spec a b)
    | |- context [?a <? ?b] => destruct (Z.ltb_spec a b)
    | |- context [?a <=? ?b] => destruct (Z.leb_spec a b)
    | |- context [Nat.eqb ?a ?b] => destruct (Nat.eqb_spec a b)
    end; cbn [orb andb fits agrees exactly].

  Lemma natural v : 0 <= n v.
  Proof. apply Z.abs_nonneg. Qed.
  Lemma exactly_fits z : fits (exactly z) z.
  Proof. cbn [fits exactly]. lia. Qed.
  Lemma add_fits x y a b : fits x a -> fits y b -> fits (add x y) (a + b).
  Proof. destruct x, y; cbn [add fits]; trivial. intros -> ->. split_tests; subst; trivial; ring. Qed.
  Lemma mul_fits x y a b : fits x a -> fits y b -> fits (mul x y) (a * b).
  Proof. destruct x, y; cbn [mul fits]; trivial. intros -> ->. split_tests; subst; trivial; ring. Qed.
  Lemma sub_fits x y a b : fits x a -> fits y b -> fits (sub x y) (a - b).
  Proof.
    intros. replace (a - b) with (a + -1 * b) by lia. unfold sub.
    auto using add_fits, mul_fits, exactly_fits.
  Qed.
  Lemma div_fits x z c : fits x z -> fits (div x c) (z / c).
  Proof.
    destruct x as [|a b v]; cbn [div fits]; trivial. intros ->. split_tests; trivial.
    rewrite <- Z.div_add by lia. f_equal. rewrite (Z.div_mod b c) at 1 by lia. nia.
  Qed.
  Lemma clamped_fits l h p x z : fits x z -> fits (clamped l h p x) (clamp l h p z).
  Proof.
    destruct x as [|a b v]; cbn [clamped fits]; trivial. intros ->. pose proof (natural v).
    destruct (_ || _) eqn:test; [|exact I].
    replace (clamp l h p (a + b * n v)) with (clamp l h p a); [apply exactly_fits|].
    rewrite !orb_true_iff, !andb_true_iff, !Z.eqb_eq, !Z.ltb_lt, !Z.leb_le in test.
    destruct test as [[-> | test] | [test divides]]; [f_equal; lia | |];
      unfold clamp; split_tests; try nia.
    f_equal. rewrite <- (Z.mod_add (a - h) (b / p * n v)) by lia. f_equal.
    rewrite (Z.div_mod b p) at 2 by lia. rewrite divides. ring.
  Qed.
  Lemma looked_fits t x z : fits x z -> fits (looked t x) (look t z).
  Proof.
    destruct x as [|a [| |] v]; cbn [looked fits]; trivial. intros ->.
    replace (a + 0 * n v) with a by lia. apply exactly_fits.
  Qed.
  Lemma sign_agrees r x z : fits x z -> agrees (sign r x) (relates r z).
  Proof.
    destruct x as [|a b v]; cbn [sign fits agrees]; trivial. intros ->. pose proof (natural v).
    destruct (_ || _) eqn:test; [|exact I]. rewrite orb_true_iff, Z.eqb_eq, Z.ltb_lt in test.
    assert (b = 0 \/ 0 < a /\ 0 <= b * n v \/ a < 0 /\ b * n v <= 0) as [-> | ?] by nia;
      destruct r; cbn [relates]; split_tests; lia.
  Qed.
  Lemma compare_agrees r x y a b : fits x a -> fits y b -> agrees (compare r x y) (relates r (a - b)).
  Proof.
    intros Hx Hy. pose proof (sign_agrees r _ _ (sub_fits _ _ _ _ Hx Hy)) as signed. unfold compare.
    destruct (sign r (sub x y)); [exact signed|]. destruct x as [|? ? v], y as [|? ? u]; try exact I.
    cbn [fits] in Hx, Hy. pose proof (natural v). pose proof (natural u).
    split_tests; trivial; destruct r; simpl; nia.
  Qed.
  Lemma compare_relates reals r a b :
    holds env (Compare reals r a b) <-> relates r (whole env a - whole env b).
  Proof.
    destruct reals, r; cbn [holds relates]; rewrite ?real_is_whole; try lia; split; intro H;
      first [apply lt_IZR in H | apply le_IZR in H | apply eq_IZR in H
            | apply IZR_lt | apply IZR_le | f_equal]; lia.
  Qed.

  Lemma sound known : (forall v, fits (known v) (nth v env 0)) ->
    (forall t, fits (evaluate known t) (whole env t)) /\
    (forall f, agrees (decide known f) (holds env f)).
  Proof.
    intro given. apply both; intros;
      try solve [cbn [evaluate whole];
        auto using exactly_fits, add_fits, sub_fits, mul_fits, div_fits, clamped_fits, looked_fits].
    3: { pose proof (compare_agrees r _ _ _ _ H H0) as signed.
         pose proof (compare_relates reals r a b).
         change (decide known _) with (compare r (evaluate known a) (evaluate known b)).
         destruct (compare _ _ _) as [[|]|]; cbn [agrees] in *; tauto. }
    2: destruct b; simpl; tauto.
    all: simpl; unfold ite; try destruct (excluded_middle_informative _);
      repeat match goal with H : agrees (decide ?known ?f) _ |- _ =>
        revert H; destruct (decide known f) as [[|]|] end; simpl; tauto.
  Qed.

  Lemma cases_cover v : exists x, In x (cases far v) /\ fits x (nth v env 0).
  Proof.
    set (z := nth v env 0). set (top := Z.of_nat far - 3).
    assert (-3 <= z < top \/ z = -4 + -2 * n v \/ z = -5 + -2 * n v \/
            z = top + 2 * n v \/ z = top + 1 + 2 * n v) as [near | [H | [H | [H | H]]]].
    { unfold n, top. fold z. cbv zeta. split_tests; Z.div_mod_to_equations; lia. }
    - exists (exactly z). split; [|apply exactly_fits]. do 4 right. apply in_map_iff.
      exists (Z.to_nat (z + 3)). rewrite in_seq. split; [f_equal|]; lia.
    - eexists. split; [left; reflexivity | exact H].
    - eexists. split; [right; left; reflexivity | exact H].
    - eexists. split; [do 2 right; left; reflexivity | exact H].
    - eexists. split; [do 3 right; left; reflexivity | exact H].
  Qed.

  Lemma always_holds f unsettled : forall known, (forall v, fits (known v) (nth v env 0)) ->
    always far unsettled known f = true -> holds env f.
  Proof.
    induction unsettled as [|v IH]; intros known given; cbn [always];
      pose proof (proj2 (sound known given) f) as decided;
      destruct (decide known f) as [[|]|]; try easy.
    rewrite forallb_forall. intro each. destruct (cases_cover v) as (x & listed & fitting).
    refine (IH _ _ (each x listed)). intro u. split_tests; subst; auto.
  Qed.

  Theorem by_computation unsettled f :
    always far unsettled (fun _ => Unknown) f = true -> holds env f.
  Proof. apply always_holds. intro. exact I. Qed.
End Soundness.

Global Strategy expand [whole real holds nth].
End Check.

Global Strategy 10 [look clamp].

Lemma quotient_law a b : (b = 0 \/ b * (a / b) = a)%R.
Proof. destruct (Req_dec b 0); [left | right; field]; assumption. Qed.

Lemma logarithm_law a b :
  (ln 1 = 0 /\ (0 < a /\ 0 < b -> 0 < a * b /\ ln (a * b) = ln a + ln b /\ (a <= b <-> ln a <= ln b)))%R.
Proof.
  split; [exact ln_1|]. intros [Ha Hb]. split; [nra|]. split; [auto using ln_mult|].
  destruct (Rtotal_order a b) as [H | [-> | H]]; try pose proof (ln_increasing _ _ Ha H);
    try pose proof (ln_increasing _ _ Hb H); lra.
Qed.

Lemma power_law a b : (0 < a -> 0 < Rpower a b /\ ln (Rpower a b) = b * ln a)%R.
Proof. split; [apply Exp_prop.exp_pos | apply ln_exp]. Qed.
