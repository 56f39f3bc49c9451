(** Algorithm 2: one step, and the age bound. *)
From mathcomp Require Import all_ssreflect ssralg ssrnum zify_ssreflect.
From Observers Require Import Spec Vectors Network Lists.
Set Implicit Arguments.
Unset Strict Implicit.

Section Ages2.
Variables (R : realFieldType) (P : plant R) (W : world R) (L : node -> matrix R).
Variables (Q : protocol) (E : adversary R).
Notation run := (run2 P W L Q E).
Notation senders := (map (@sender R)).
Notation places := (2 * f Q + 1).

Definition says k i l : belief R := if liar E l then lie E k l i else run k l.
Definition usable k i := [seq e <- heard P W k i (says k i) | d e <= k].
Definition list_at k i := next_list W Q k i (run k i) (usable k i).
Definition older (e : entry R) := Entry (sender e) (d e).+1 (value e) (φ e).

Lemma in_followers i : (i \in followers P Q) = ~~ source Q i && (i \in nodes P).
Proof. exact: mem_filter. Qed.
Lemma in_regular i : (i \in regular P E) = ~~ liar E i && (i \in nodes P).
Proof. exact: mem_filter. Qed.

Lemma run2_0 i : i \in nodes P -> run 0 i =
  Memory (Belief (if source Q i then Some 0 else ω) (mkseq (nth 0%R (guess W i)) (n P))) [::].
Proof. exact: tableE. Qed.

Lemma source_step k i :
  i \in nodes P -> source Q i -> run k.+1 i = source_step2 P W L k i (run k i).
Proof. by move=> node is_source; rewrite /= tableE // is_source. Qed.

Lemma follower_step k i : i \in followers P Q -> run k.+1 i =
  Memory (if size (list_at k i) == places
          then Belief (Some (foldr maxn 0 (map (@d R) (list_at k i))).+1)
                      (A P · trim P Q (map (carried P k) (list_at k i)))
          else Belief ω (A P · estimate (run k i))) (map older (list_at k i)).
Proof. by rewrite in_followers => /andP[/negbTE follower node]; rewrite /= tableE // follower. Qed.

Lemma follower_start i : i \in followers P Q -> τ (run 0 i) = ω /\ M (run 0 i) = [::].
Proof. by rewrite in_followers => /andP[/negbTE follower node]; rewrite run2_0 // follower. Qed.

Lemma source_age k i : i \in nodes P -> source Q i -> τ (run k i) = Some 0.
Proof. by move=> node is_source; case: k => [|k]; rewrite ?run2_0 ?source_step ?is_source. Qed.

Lemma usable_uniq k i : uniq (senders (usable k i)).
Proof. exact: subseq_uniq (map_subseq _ (filter_subseq _ _)) (heard_uniq _ _ _ _ _). Qed.

Lemma well_formed k i : i \in followers P Q -> [/\ uniq (senders (M (run k i))),
  size (M (run k i)) <= places & {in M (run k i) ++ usable k i, forall e, recent 0 k e}].
Proof.
move=> follower; have new s e : e \in usable s i -> recent 0 s e.
  by rewrite mem_filter /recent addn0 => /andP[].
elim: k => [|k [distinct short young]].
  by have [_ ->] := follower_start follower; split=> //; apply: new.
rewrite {1 2 3}follower_step // [M _]/= -map_comp size_map; split.
- exact: (next_uniq W Q k i (usable_uniq k i) distinct).
- exact: next_short.
by move=> e /[1!mem_cat] /orP[/mapP[{}e /(next_from (usable_uniq k i))/young ? ->]|/new].
Qed.

Lemma max_le (list : seq (entry R)) b :
  (foldr maxn 0 (map (@d R) list) <= b) = all (fun e => d e <= b) list.
Proof. by elim: list => //= e list <-; rewrite geq_max. Qed.

Lemma dated_full s k i : i \in followers P Q -> dated s k (run k i) <-> full Q s k (M (run k i)).
Proof.
move=> follower; case: k => [|k].
  by rewrite /dated; have [-> ->] := follower_start follower; rewrite /full addn1; split=> // -[].
rewrite follower_step // /full /dated size_map all_map; case: eqP => filled /=;
  last by split=> // -[].
split=> [[_ [<-]] young|/allP young]; last eexists => //.
  have /allP oldest := etrans (esym (max_le (list_at k i) _)) (leqnn _).
  by apply/allP => e /oldest; rewrite /= /recent /=; lia.
have : foldr maxn 0 (map (@d R) (list_at k i)) <= k - s.
  by rewrite max_le; apply/allP => e /young; rewrite /= /recent /=; lia.
case: (list_at k i) filled young => [|e list]; first by rewrite addn1.
by move=> _ /(_ e (mem_head _ _)); rewrite /= /recent /=; lia.
Qed.

Lemma covers_new s k i e : i \in followers P Q -> τ (run k i) != ω \/ s = 0 ->
  e \in M (run k i) ++ usable k i -> recent s k e -> covers Q s k.+1 (M (run k.+1 i)) (sender e).
Proof.
move=> follower case2 offered fresh; have [distinct short young] := well_formed k follower.
rewrite follower_step // /covers /full size_map all_map filter_map -map_comp.
apply: (next_covers W i (usable_uniq k i) distinct short _ offered fresh).
by case: case2 => [|->]; [left | right].
Qed.

Lemma dated_step s k i : i \in nodes P -> dated s k (run k i) -> dated s k.+1 (run k.+1 i).
Proof.
move=> node fresh; have [m age young] := fresh; have [is_source|follower] := boolP (source Q i).
  by exists 0; [apply: source_age | lia].
have {}follower : i \in followers P Q by rewrite in_followers follower.
have [distinct _ _] := well_formed k follower; have [_ short _] := well_formed k.+1 follower.
case/(dated_full _ _ follower)/andP: fresh => /eqP filled /allP fresh.
apply/dated_full/(covers_full short distinct); rewrite ?size_map ?filled // => _ /mapP[e listed ->].
by apply: covers_new; rewrite ?mem_cat ?listed ?fresh ?age //; left.
Qed.

Lemma dated_stays s k k' i :
  i \in nodes P -> k <= k' -> dated s k (run k i) -> dated s k' (run k' i).
Proof. by move=> node /subnK <- fresh; elim: (k' - k) => // a; apply: dated_step. Qed.

(** A regular node with recent information, once heard, counts for the list from then on. *)
Lemma covers_heard s k k' i l : i \in followers P Q -> dated 0 k (run k i) \/ s = 0 ->
  l \in neighbours P W k i -> ~~ liar E l -> dated s k (run k l) -> k < k' ->
  covers Q s k' (M (run k' i)) l.
Proof.
move=> follower ready near /negbTE honest [m age fresh] /subnK <-.
have node : i \in nodes P by move: follower; rewrite in_followers => /andP[].
have case2 a : τ (run (a + k) i) != ω \/ s = 0.
  by case: ready => [/(dated_stays node (leq_addl a k))[? ->]|]; [left | right].
elim: (k' - k.+1) => [|a].
  apply: (@covers_new s k i (Entry l m (estimate (says k i l)) k) follower (case2 0) _ fresh).
  rewrite mem_cat mem_filter hears ?andbT //; last by rewrite /says honest.
  by apply/orP; right; apply: leq_trans fresh; apply: leq_addr.
case/orP=> [/(dated_full _ _ follower)/(dated_step node)/(dated_full _ _ follower) filled|].
  by apply/orP; left.
case/mapP=> e /[1!mem_filter] /andP[fresh' listed] ->.
by rewrite addSn; apply: covers_new; rewrite ?mem_cat ?listed // -?addSnnS.
Qed.

Variable w : nat.
Hypotheses (robust : jointly_robust P W Q (3 * f Q + 1) w) (few : local_liars P W Q E).
Notation hops := (size (followers P Q)).

Lemma spreading q k : q = 0 \/ {in regular P E, forall i, dated 0 (q * w) (run (q * w) i)} ->
  (q + hops) * w <= k -> {in regular P E, forall i, dated (q * w) k (run k i)}.
Proof.
move=> ready late i /[1!in_regular] /andP[honest node]; apply: (dated_stays node late).
rewrite size_filter; move: i node honest.
apply: (@spreads _ P (fun r i => ~~ liar E i -> dated (q * w) ((q + r) * w) (run ((q + r) * w) i))
                 (fun i => ~~ source Q i)).
- by move=> i node /negPn is_source _; exists 0; rewrite ?addn0 ?source_age.
- by move=> r i node fresh /fresh; apply: dated_stays => //; lia.
move=> r X waits some done; pose X' i := X i && (i \in nodes P).
have [i /andP[/waits follower node]||i /andP[Xi node] many] := @robust (q + r) X'.
- by rewrite in_followers follower.
- by case/hasP: some => i node Xi; apply/hasP; exists i; rewrite // /X' Xi.
exists i; split=> // honest; rewrite addnS.
have follower : i \in followers P Q by rewrite in_followers waits.
have regular_i : i \in regular P E by rewrite in_regular honest.
pose helps l := (union P W ((q + r) * w) ((q + r).+1 * w) l i && ~~ X' l) && ~~ liar E l.
have [_ short _] := well_formed ((q + r).+1 * w) follower.
apply/dated_full/(@covers_full _ _ _ _ _ (filter helps (nodes P)) short) => //.
- exact/filter_uniq/iota_uniq.
- have := few ((q + r).+1 * w) regular_i; set lies := fun l => _ && liar E l.
  have : 3 * f Q + 1 <= count (predU helps lies) (nodes P).
    apply: leq_trans many (sub_count _ _) => l near; rewrite /= /helps /lies near.
    case: (liar E l); rewrite //= andbT; case/andP: near => /unionP[s /andP[_ ?] ?] _.
    by apply/unionP; exists s.
  rewrite size_filter; have := count_predUI helps lies (nodes P).
  by move: (count helps _) (count lies _) (count (predU _ _) _) (count (predI _ _) _); lia.
move=> l /[1!mem_filter] /andP[/andP[/andP[/unionP[s /andP[from upto] near] outside] honest_l]
  nodel].
apply: (covers_heard follower _ near honest_l _ upto).
  case: ready => [->|/(_ i regular_i) triggered]; [by right | left].
  by apply: dated_stays triggered => //; apply: leq_trans from; rewrite mulnDl leq_addr.
by apply: (dated_stays nodel from); apply: done; rewrite // /X' nodel andbT in outside *.
Qed.

Lemma age_bound k i : i \in regular P E -> hops * w <= k ->
  exists2 m, τ (run k i) = Some m & m <= 2 * hops * w.
Proof.
move=> regular_i late; have triggered s := @spreading 0 s (or_introl erefl).
have [m age young] := triggered k late i regular_i; exists m => //.
case: (leqP k (2 * hops * w)) => [|later]; first by lia.
have /andP[_ node] : ~~ liar E i && (i \in nodes P) by rewrite -in_regular.
have [is_source|follower] := boolP (source Q i); first by move: age; rewrite source_age // => -[<-].
have {}follower : i \in followers P Q by rewrite in_followers follower.
have some : 0 < hops by case: (followers P Q) follower.
have wide : 0 < w.
  have [_ /eqP -> //||u _] := @robust 0 (pred1 i); first by rewrite has_pred1.
  by rewrite addn1 => /(leq_trans (ltn0Sn _)); rewrite -has_count => /hasP[l _ /andP[/unionP[s]]];
    lia.
have windows : 2 * hops <= k %/ w by rewrite leq_divRL // ltnW.
have := leq_trunc_div k w; have := ltn_ceil k wide; move: (k %/ w) windows => q windows upto from.
have [||m'] := @spreading (q - hops) k _ _ i regular_i.
- by right; apply: triggered; rewrite leq_mul2r; lia.
- by rewrite subnK //; lia.
by rewrite age => -[<-]; nia.
Qed.
End Ages2.
