(** Algorithm 2: a property that the sources have, and that trimming keeps, passes to all nodes. *)
From mathcomp Require Import all_ssreflect ssralg ssrnum zify_ssreflect.
From Observers Require Import Spec Vectors Network Lists Ages2.
Set Implicit Arguments.
Unset Strict Implicit.
Import Order.Theory.

Section Median.
Variables (R : realFieldType) (X : eqType) (g : X -> R) (bad : pred X) (s : seq X) (f : nat).
Hypotheses (sized : size s = 2 * f + 1) (few : count bad s <= f).
Let sorted_values := sort <=%O (map g s).
Let median := nth 0%R sorted_values f.

Lemma honest_among (side : pred R) : f < count side sorted_values ->
  exists e, [/\ e \in s, ~~ bad e & side (g e)].
Proof.
rewrite (permP (permEl (perm_sort _ _))) count_map => many.
have [/hasP[e ? /andP[? ?]]|/hasPn none] := boolP (has (fun e => ~~ bad e && side (g e)) s).
  by exists e.
suff /leq_trans/(_ few) : count (preim g side) s <= count bad s by rewrite leqNgt many.
rewrite -(@eq_in_count _ (predI bad (preim g side))); first by apply: sub_count => e /andP[].
by move=> e /none /=; case: (bad e); case: (side _).
Qed.

Lemma bracketed : (exists e, [/\ e \in s, ~~ bad e & (g e <= median)%O]) /\
                  (exists e, [/\ e \in s, ~~ bad e & (median <= g e)%O]).
Proof.
have size_values : size sorted_values = 2 * f + 1 by rewrite size_sort size_map.
have ordered a b : a <= b < 2 * f + 1 -> (nth 0%R sorted_values a <= nth 0%R sorted_values b)%O.
  move=> within; apply: (sorted_leq_nth le_trans lexx); rewrite ?inE ?size_values; try lia.
  exact: sort_le_sorted.
split; [apply: (@honest_among (<= median)%O) | apply: (@honest_among (>= median)%O)].
  rewrite -(cat_take_drop f.+1 sorted_values) count_cat; apply: leq_trans (leq_addr _ _).
  have taken : size (take f.+1 sorted_values) = f.+1 by rewrite size_takel // size_values; lia.
  suff /[1!all_count]/eqP -> : all (<= median)%O (take f.+1 sorted_values) by rewrite taken.
  by apply/(all_nthP 0%R) => a /[1!taken] within; rewrite nth_take //; apply: ordered; lia.
rewrite -(cat_take_drop f sorted_values) count_cat; apply: leq_trans (leq_addl _ _).
have left : size (drop f sorted_values) = f.+1 by rewrite size_drop size_values; lia.
suff /[1!all_count]/eqP -> : all (>= median)%O (drop f sorted_values) by rewrite left.
by apply/(all_nthP 0%R) => a /[1!left] within; rewrite nth_drop; apply: ordered; lia.
Qed.
End Median.

Section Inheritance.
Variables (R : realFieldType) (P : plant R) (W : world R) (L : node -> matrix R).
Variables (Q : protocol) (E : adversary R).
Notation run := (run2 P W L Q E).
Hypothesis few : local_liars P W Q E.

(** [good k m v]: at step k, the estimate v is as good as one of age m has to be. *)
Variable good : nat -> nat -> vector R -> Prop.
Hypothesis good_older : forall k m m' v, m <= m' -> good k m v -> good k m' v.
Hypothesis good_carried : forall k m v, good k m v -> good k.+1 m.+1 (A P · v).
Hypothesis good_source :
  forall k i, i \in regular P E -> source Q i -> good k 0 (estimate (run k i)).
Hypothesis good_between : forall k m v, size v = n P ->
  (forall r, r < n P -> exists a b, [/\ good k m a, good k m b & (a`_r <= v`_r <= b`_r)%R]) ->
  good k m v.

Definition sound k upto i (e : entry R) := [/\ φ e <= k, union P W 0 upto (sender e) i
  & ~~ liar E (sender e) -> good k (d e) (carried P k e)].

Definition all_good k := forall i, i \in regular P E ->
  (forall m, τ (run k i) = Some m -> good k m (estimate (run k i))) /\
  {in M (run k i), forall e, sound k k i e}.

Lemma list_sound k i : all_good k -> i \in regular P E ->
  {in list_at P W L Q E k i, forall e, sound k k.+1 i e}.
Proof.
move=> before regular_i e /(next_from (usable_uniq _ _ _ _ _ _ _)) /[1!mem_cat] /orP[listed|].
  have [_ /(_ e listed) [? /unionP[s ? ?] ?]] := before i regular_i.
  by split=> //; apply/unionP; exists s => //; lia.
rewrite mem_filter => /andP[_ /heardP[near age said now]].
split=> [||honest]; [by rewrite now | by apply/unionP; exists k; rewrite ?ltnSn |].
move: age; rewrite /carried said now subnn /says (negbTE honest); apply: (proj1 (before _ _)).
by rewrite in_regular honest (neighbour_node near).
Qed.

Lemma trimmed_good k i m : all_good k -> i \in regular P E -> i \in followers P Q ->
  τ (run k.+1 i) = Some m -> 0 < m /\ exists2 v, estimate (run k.+1 i) = A P · v & good k m.-1 v.
Proof.
move=> before regular_i follower; have [+ _ _] := well_formed W L E k.+1 follower.
rewrite follower_step //; case: eqP => // filled; rewrite [M _]/= -map_comp => distinct [<-].
have sound := list_sound before regular_i;
  set list := list_at _ _ _ _ _ _ _ in sound filled distinct *.
split=> //; eexists => //; apply: good_between => [|r within]; first exact: size_mkseq.
have lying : count (fun e => liar E (sender e)) list <= f Q.
  apply: leq_trans (few k.+1 regular_i); rewrite -!size_filter -(size_map (@sender R)).
  apply: uniq_leq_size => [|_ /mapP[e /[1!mem_filter] /andP[lies /sound[_ heard _]] ->]].
    exact: subseq_uniq (map_subseq _ (filter_subseq _ _)) distinct.
  by rewrite mem_filter lies heard; case/unionP: heard => s _ /neighbour_node.
have fine e : e \in list -> ~~ liar E (sender e) ->
    good k (foldr maxn 0 (map (@d R) list)) (carried P k e).
  move=> listed; have [_ _ /[apply]] := sound e listed; apply: good_older.
  by move: e listed; apply/allP; rewrite -max_le.
have [[a [? ? low]] [b [? ? high]]] := bracketed (fun e => ((carried P k e)`_r)%R) filled lying.
exists (carried P k a), (carried P k b); split; auto.
by rewrite nth_mkseq // -map_comp; apply/andP.
Qed.

Lemma always_good k : all_good k.
Proof.
elim: k => [|k IH] i regular_i; have /[1!in_regular] /andP[_ node] := regular_i;
  have [is_source|follower] := boolP (source Q i).
- by split=> [m _|]; [apply/(good_older (leq0n m))/good_source | rewrite run2_0].
- by rewrite run2_0 // (negbTE follower).
- by split=> [m _|]; [apply/(good_older (leq0n m))/good_source | rewrite source_step].
have {}follower : i \in followers P Q by rewrite in_followers follower.
split=> [m /(trimmed_good IH regular_i follower) [/prednK {2}<- [v -> /good_carried]] //|].
rewrite follower_step // => _ /mapP[e /(list_sound IH regular_i) [past heard fine] ->].
by split=> [|//|/fine/good_carried]; rewrite /carried /= ?subSn //; apply: leqW.
Qed.

Lemma inherited k i m : i \in regular P E -> τ (run k i) = Some m -> good k m (estimate (run k i)).
Proof. by case/(always_good k) => + _; apply. Qed.

Lemma inherited_by_follower k i m : i \in regular P E -> i \in followers P Q ->
  τ (run k i) = Some m ->
  exists k' m' v, [/\ k = k'.+1, m = m'.+1, estimate (run k i) = A P · v & good k' m' v].
Proof.
move=> regular_i follower; case: k => [|k]; first by have [->] := follower_start W L E follower.
case/(trimmed_good (always_good k) regular_i follower) => /prednK positive [v ? ?].
by exists k, m.-1, v.
Qed.
End Inheritance.
