(** Algorithm 2: the convex hull, exactness and the rate, each as a property that nodes inherit. *)
From mathcomp Require Import all_ssreflect ssralg ssrnum zify_ssreflect.
From Observers Require Import Spec Vectors Network Lists Ages2 Trimming.
Set Implicit Arguments.
Unset Strict Implicit.
Import GRing.Theory Num.Theory Order.Theory.
Local Open Scope ring_scope.

Section Convergence2.
Variables (R : realFieldType) (P : plant R) (W : world R) (L : node -> matrix R).
Variables (Q : protocol) (E : adversary R).
Notation run := (run2 P W L Q E).
Hypothesis few : local_liars P W Q E.

Section Hull.
Variable a : R.
Hypothesis scalar : A P = [:: [:: a]].

Definition carried_source first k m (v : R) := exists r s,
  [/\ (first <= r <= m)%N, (r <= k)%N, s \in regular P E, source Q s
    & v = a ^+ r * (estimate (run (k - r) s))`_0].

Definition in_hull first k m (v : vector R) := exists low high,
  [/\ carried_source first k m low, carried_source first k m high & low <= v`_0 <= high].

Lemma hull_carried k m v : in_hull 0 k m v -> in_hull 1 k.+1 m.+1 (A P · v).
Proof.
have step u : carried_source 0 k m u -> carried_source 1 k.+1 m.+1 (a * u).
  by case=> r [s [? ? ? ? ->]]; exists r.+1, s; rewrite mulrA -exprS.
case=> low [high [/step ? /step ? /andP[? ?]]]; rewrite /in_hull scalar /= /dot /= addr0.
case/orP: (le_total 0 a) => sign.
  by exists (a * low), (a * high); rewrite !ler_wpmul2l.
by exists (a * high), (a * low); rewrite !ler_wnmul2l.
Qed.

Lemma hull_wider first k m m' v : (m <= m')%N -> in_hull first k m v -> in_hull 0 k m' v.
Proof.
move=> older; have wider u : carried_source first k m u -> carried_source 0 k m' u.
  by case=> r [s [? ? ? ? ->]]; exists r, s; split=> //; lia.
by case=> low [high [/wider ? /wider ? ?]]; exists low, high.
Qed.

Lemma convex_hull k i m : i \in regular P E -> i \in followers P Q -> τ (run k i) = Some m ->
  in_hull 1 k m (estimate (run k i)).
Proof.
move=> regular_i follower age.
have [||||k' [m' [v [-> -> -> /hull_carried //]]]] :=
  inherited_by_follower few (good := in_hull 0) _ _ _ _ regular_i follower age.
- by move=> *; apply: hull_wider; eassumption.
- by move=> ? ? ? /hull_carried; apply: hull_wider.
- move=> s l ? ?; set u := (estimate (run s l))`_0.
  suff ? : carried_source 0 s 0 u by exists u, u; rewrite lexx.
  by exists 0%N, l; rewrite subn0 mul1r.
move=> s b v _ /(_ 0%N); rewrite /n scalar => /(_ isT) [u [u' [[low [_ [? _ /andP[below _]]]]]]].
case=> _ [high [_ ? /andP[_ above]]] /andP[? ?]; exists low, high.
by rewrite (le_trans below) ?(le_trans _ above).
Qed.
End Hull.

Variable w : nat.
Hypothesis robust : jointly_robust P W Q (3 * f Q + 1) w.
Notation hops := (size (followers P Q)).

Lemma size_source k i : i \in nodes P -> source Q i -> size (L i) = n P ->
  size (estimate (run k i)) = n P.
Proof.
move=> node is_source sizeL; case: k => [|k]; first by rewrite run2_0 // size_mkseq.
by rewrite source_step // size_add !size_apply sizeL maxnn.
Qed.

Lemma source_error k i r : i \in nodes P -> source Q i -> let e := estimate (run k i) ⊖ x P W k in
  (estimate (run k.+1 i))`_r - (x P W k.+1)`_r = (A P · e)`_r - (L i · C P i · e)`_r.
Proof.
move=> node is_source; rewrite source_step //= nth_add !nth_apply [in RHS]dot_sub addrAC.
congr (_ + _); rewrite !dot_sum -sumrN; apply: eq_bigr => c _.
by rewrite nth_sub !nth_apply dot_sub -mulrN opprB.
Qed.

Lemma source_exact i : i \in nodes P -> source Q i -> deadbeat (n P) (A P) (C P i) (L i) ->
  forall k, (n P <= k)%N -> estimate (run k i) = x P W k.
Proof.
move=> node is_source dead; apply: (deadbeat_settles (k0 := 0%N) dead) => [//|k|k|k r _].
- exact: size_x.
- exact: size_source (proj1 dead).
exact: source_error.
Qed.

Lemma source_rate ρ i : i \in nodes P -> source Q i -> stable ρ (n P) (A P) (C P i) (L i) ->
  converges_at P W ρ (fun k => estimate (run k i)).
Proof.
move=> node is_source [sizeL [α decays]]; pose err k := estimate (run k i) ⊖ x P W k.
have size_err k : size (err k) = n P by rewrite size_add size_map size_source // size_x maxnn.
have roll k : err k = iter k (fun e => A P · e ⊖ L i · C P i · e) (err 0%N).
  elim: k => // k IH; rewrite iterS -IH; apply: eq_vector => [|r].
    by rewrite size_err size_add (size_map -%R) !size_apply sizeL maxnn.
  by rewrite [LHS]nth_sub source_error // nth_sub.
exists (α * norm1 (err 0%N)) => k r; rewrite -nth_sub -/(err k) roll mulrAC.
exact/decays/le_norm1.
Qed.

Lemma finite_time k i :
  (forall s, s \in regular P E -> source Q s -> deadbeat (n P) (A P) (C P s) (L s)) ->
  (2 * hops * w + n P <= k)%N -> i \in regular P E -> estimate (run k i) = x P W k.
Proof.
move=> dead late regular_i; have [|m age young] :=
  @age_bound _ _ _ L _ _ _ robust few k i regular_i.
  by lia.
apply: (inherited few (good := fun k m v => (m + n P <= k)%N -> v = x P W k) _ _ _ _ regular_i age);
  last by lia.
- by move=> ? ? ? ? ? exact ?; apply: exact; lia.
- by move=> ? ? ? exact /exact ->.
- move=> s l regular_l is_source; apply: source_exact (dead _ _ _) _ => //.
  by move: regular_l; rewrite in_regular => /andP[].
move=> s b v sized between settled; apply: (@eq_from_nth _ 0) => [|r]; rewrite sized ?size_x //.
by case/between=> u [u' [-> // -> //]]; rewrite -eq_le => /eqP.
Qed.

Lemma inherits_rate ρ i : 0 < ρ ->
  (forall s, s \in regular P E -> source Q s -> converges_at P W ρ (fun k => estimate (run k s))) ->
  i \in regular P E -> converges_at P W ρ (fun k => estimate (run k i)).
Proof.
move=> ρ_gt0 sources regular_i; have ρk k : 0 <= ρ ^+ k by rewrite exprn_ge0 ?ltW.
have [c c_ge0 bound] : exists2 c, 0 <= c & forall s k r, s \in regular P E -> source Q s ->
    `|(estimate (run k s))`_r - (x P W k)`_r| <= c * ρ ^+ k.
  elim: (regular P E) sources {regular_i} => [|l ls IH] sources; first by exists 0.
  have [s later|c c_ge0 bound] := IH; first by apply: sources; rewrite inE later orbT.
  have [/(sources _ (mem_head _ _)) [c' bound']|follower] := boolP (source Q l); last first.
    by exists c => // s k r /predU1P[->|]; [rewrite (negbTE follower) | apply: bound].
  exists (Num.max c c') => [|s k r /predU1P[-> _|later is_source]]; first by rewrite le_maxr c_ge0.
    by rewrite (le_trans (bound' k r)) // ler_wpmul2r // le_maxr lexx orbT.
  by rewrite (le_trans (bound s k r later is_source)) // ler_wpmul2r // le_maxr lexx.
have [g g_ge1 gain] := growth (A P) ρ_gt0; have g_ge0 : 0 <= g := le_trans ler01 g_ge1.
pose good k m (v : vector R) := forall r, `|v`_r - (x P W k)`_r| <= c * g ^+ m * ρ ^+ k.
have older k m m' v : (m <= m')%N -> good k m v -> good k m' v.
  by move=> ? near r; rewrite (le_trans (near r)) // ler_wpmul2r // ler_wpmul2l // ler_weexpn2l.
apply: (@converges_from _ _ _ _ _ (hops * w) (c * g ^+ (2 * hops * w))) => // k r late; move: r.
have [m age young] := age_bound L robust few regular_i late.
apply: (older _ _ _ _ young); apply: (inherited few older _ _ _ regular_i age).
- move=> s b v near r; rewrite [x _ _ _]/= !nth_apply -dot_sub -nth_apply !exprSr !mulrA.
  by rewrite (mulrAC _ g) -(mulrA _ g); apply: gain => r'; rewrite nth_sub.
- by move=> s l ? ? r; rewrite mulr1; apply: bound.
move=> s b v sized between r; case: (ltnP r (n P)) => [/between|beyond]; last first.
  by rewrite !nth_default ?size_x ?sized // subrr normr0 !mulr_ge0 ?ρk ?exprn_ge0.
case=> u [u' [/(_ r) + /(_ r) + /andP[? ?]]]; rewrite !ler_distl => /andP[below _] /andP[_ above].
by rewrite (le_trans below) ?(le_trans _ above).
Qed.

Lemma rate ρ i :
  (forall s, s \in regular P E -> source Q s -> stable ρ (n P) (A P) (C P s) (L s)) ->
  0 < ρ -> i \in regular P E -> converges_at P W ρ (fun k => estimate (run k i)).
Proof.
move=> gains ρ_gt0; apply: inherits_rate => // s regular_s is_source.
by apply: source_rate (gains _ _ _) => //; move: regular_s; rewrite in_regular => /andP[].
Qed.
End Convergence2.
