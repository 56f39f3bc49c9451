(** Algorithm 1: one step, the delayed form and the age bounds. *)
From mathcomp Require Import all_ssreflect ssralg ssrnum zify_ssreflect.
From Observers Require Import Spec Vectors Network.
Set Implicit Arguments.
Unset Strict Implicit.

Section Ages1.
Variables (R : realFieldType) (P : plant R) (W : world R) (Z : coordinates R).
Variable L : node -> matrix R.
Notation run := (run1 P W Z L).
Notation nodes := (nodes P).

Lemma run1_0 i j : i \in nodes -> j \in nodes ->
  run 0 i j = Belief (if i == j then Some 0 else ω) (part Z j (T_inverse Z · guess W i)).
Proof. by move=> ? ?; rewrite /= !tableE. Qed.

Lemma run1_S k i j : i \in nodes -> j \in nodes ->
  run k.+1 i j = if i == j then source_step1 P W Z L k j (run k i)
                 else follower_step1 W Z k i j (run k i) (heard P W k i (fun l => run k l j)).
Proof. by move=> ? ?; rewrite /= !tableE. Qed.

Lemma source_age k j : j \in nodes -> τ (run k j j) = Some 0.
Proof. by move=> node; case: k => [|k]; rewrite ?run1_0 ?run1_S ?eqxx. Qed.

(** A follower adopts some u, itself or a neighbour, and none of these is fresher. *)
Lemma adopts k i j : i \in nodes -> j \in nodes -> i != j -> exists u,
  [/\ u \in nodes,
      run k.+1 i j = Belief (omap succn (τ (run k u j)))
                            (A_ Z j j · estimate (run k u j) ⊕ coupling Z j (run k i))
    & forall l m, l \in i :: neighbours P W k i -> τ (run k l j) = Some m ->
        exists2 m', τ (run k u j) = Some m' & m' <= m].
Proof.
move=> nodei nodej /negbTE follower; rewrite run1_S // follower /follower_step1.
set offers := heard _ _ _ _ _; set F := (X in freshest_first _ _ _ X).
have inF e : (e \in freshest_first W k i F) =
    (if τ (run k i j) is Some m then d e < m else true) && (e \in offers).
  by rewrite mem_sort /F; case: (τ _) => // m; rewrite mem_filter.
have offer l m := @hears _ P W k i (fun l => run k l j) l m.
case: (freshest_first _ _ _ _) (freshest_sorted W k i F) inF => [_|u rest /andP[/allP least _]] inF.
  exists i; split=> // l m /predU1P[->|near] age; first by exists m.
  move: (inF (Entry l m (estimate (run k l j)) k)); rewrite offer // andbT /=.
  by rewrite in_nil; case: (τ (run k i j)) => // m' /esym stale; exists m' => //; lia.
move: (inF u); rewrite mem_head => /esym/andP[fresher /heardP[near age -> _]].
exists (sender u); rewrite age; split=> [||l m]; [exact: neighbour_node near | by [] |].
case/predU1P=> [->|nearl] agel; exists (d u) => //; first by rewrite agel in fresher; lia.
move: (inF (Entry l m (estimate (run k l j)) k)); rewrite offer // andbT /=.
case: (_ \in _) / predU1P => [[<-|/least]|_] //.
by case: (τ (run k i j)) fresher => // m'; lia.
Qed.

Lemma delayed_form k i j m : i \in nodes -> j \in nodes -> τ (run k i j) = Some m ->
  m <= k /\ exists2 v : nat -> node, (forall s, k - m < s <= k -> v s \in nodes /\ v s != j) &
    estimate (run k i j) = iter m (apply (A_ Z j j)) (estimate (run (k - m) j j)) ⊕
      sum [seq iter (k - s.+1) (apply (A_ Z j j)) (coupling Z j (run s (v s.+1)))
          | s <- iota (k - m) m].
Proof.
move=> + nodej; elim: k i m => [|k IH] i m nodei; have [->|follower] := eqVneq i j;
  try by rewrite source_age // => -[<-]; split=> //; exists id => [s|]; rewrite subn0 ?addv0 //;
    lia.
  by rewrite run1_0 // (negbTE follower).
have [u [nodeu -> _]] := adopts k nodei nodej follower.
case age: (τ (run k u j)) => [m'|] // [<-]; have [young [v path form]] := IH _ _ nodeu age.
split=> //; exists (fun s => if s == k.+1 then i else v s) => [s|].
  by case: eqP => // *; apply: path; lia.
rewrite subSS -[in iota _ _]addn1 iotaD map_cat sum_cat subnK // [LHS]/= form apply_sum addvA.
congr (_ ⊕ sum _ ⊕ _); last by rewrite /= eqxx subnn addv0.
rewrite -map_comp; apply/eq_in_map => s; rewrite mem_iota => within.
by rewrite ifF 1?(_ : k.+1 - s.+1 = (k - s.+1).+1) //; lia.
Qed.

Lemma dated_step s k i j l : i \in nodes -> j \in nodes -> l \in i :: neighbours P W k i ->
  dated s k (run k l j) -> dated s k.+1 (run k.+1 i j).
Proof.
move=> nodei nodej near [m age recent]; have [->|follower] := eqVneq i j.
  by exists 0; [apply: source_age | lia].
have [u [_ -> /(_ l m near age) [m' -> ?]]] := adopts k nodei nodej follower.
by exists m'.+1 => //; lia.
Qed.

Lemma dated_stays s k k' i j : i \in nodes -> j \in nodes -> k <= k' ->
  dated s k (run k i j) -> dated s k' (run k' i j).
Proof.
move=> nodei nodej /subnK <- fresh; elim: (k' - k) => // a.
by apply: dated_step; rewrite ?mem_head.
Qed.

Variable t : nat -> nat.
Hypothesis connected : jointly_connected P W t.

Lemma tight_age_bound q k i j : i \in nodes -> j \in nodes -> t (q + (N P - 1)) <= k ->
  exists2 m, τ (run k i j) = Some m & m + t q <= k.
Proof.
move=> nodei nodej late; apply: (dated_stays nodei nodej late).
have -> : N P - 1 = count (predC1 j) nodes.
  have := count_predC (pred1 j) nodes; rewrite count_uniq_mem ?iota_uniq // nodej size_iota => <-.
  by rewrite addKn.
apply: (@spreads _ P (fun r i => dated (t q) (t (q + r)) (run (t (q + r)) i j)) (predC1 j))
  => //.
- by move=> l _ /negPn/eqP ->; exists 0; rewrite ?addn0 ?source_age.
- by move=> r l nodel; apply: dated_stays; rewrite // addnS ltnW //;
  case: (proj2 connected (q + r)).
move=> r X sub /hasP[goal node_goal waits] done; rewrite addnS.
have [_ /(_ j goal nodej node_goal) [p path ends]] := proj2 connected (q + r).
have : ~~ X j by apply/negP => /sub; rewrite /= eqxx.
have last_waits : X (last j p) by rewrite ends.
have last_node : last j p \in nodes by rewrite ends.
elim: p {1 2 3 4}j path last_node last_waits {ends} => [l _ _ /= -> //|u p IH l].
case/andP=> /unionP[s /andP[from upto] near] path last_node last_waits outside.
have [Xu|] := boolP (X u); last exact: IH.
have nodeu : u \in nodes.
  by case: (p) path last_node => //= ? ? /andP[/unionP[? _ /neighbour_node]].
have nodel := neighbour_node near.
exists u; split=> //; apply: (dated_stays nodeu nodej upto).
apply: (@dated_step _ _ _ _ l); rewrite ?inE ?near ?orbT //.
exact: (dated_stays nodel nodej from (done _ nodel outside)).
Qed.

Lemma span_le g q r : (forall p, p < q + r -> t p.+1 - t p <= g) -> t (q + r) <= t q + r * g.
Proof.
elim: r => [|r IH] short; first by rewrite !addn0.
have : t (q + r) <= t q + r * g by apply: IH => p ?; apply: short; lia.
by have := short (q + r); rewrite addnS; lia.
Qed.

(** With intervals of at most g so far, no age passes 2(N - 1)g. *)
Lemma age_within g q k i j : i \in nodes -> j \in nodes -> N P - 1 <= q -> t q <= k < t q.+1 ->
  (forall p, p <= q -> t p.+1 - t p <= g) ->
  exists2 m, τ (run k i j) = Some m & m <= 2 * (N P - 1) * g.
Proof.
move=> nodei nodej late /andP[from upto] short; have [->|follower] := eqVneq i j.
  by exists 0; rewrite ?source_age.
have [|m age recent] := @tight_age_bound (q - (N P - 1)) k i j nodei nodej; first by rewrite subnK.
exists m => //; have := @span_le g (q - (N P - 1)) (N P - 1).+1;
  rewrite addnS subnK // => /(_ short).
by move: nodei nodej; rewrite !in_nodes; nia.
Qed.
End Ages1.

Lemma age_bound R (P : plant R) W Z L t q k i j : jointly_connected P W t ->
  (forall p, t p.+1 - t p <= t p.+2 - t p.+1) -> i \in nodes P -> j \in nodes P ->
  N P - 1 <= q -> t q <= k < t q.+1 ->
  exists2 m, τ (run1 P W Z L k i j) = Some m & m <= 2 * (N P - 1) * (t q.+1 - t q).
Proof.
move=> connected monotone nodei nodej late within.
apply: (age_within Z L connected nodei nodej late within) => p.
exact: (homo_leq (f := fun p => t p.+1 - t p) leqnn leq_trans).
Qed.
