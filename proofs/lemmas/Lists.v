(** Algorithm 2: what one update of the list keeps. *)
From mathcomp Require Import all_ssreflect ssralg ssrnum zify_ssreflect.
From Observers Require Import Spec Vectors Network.
Set Implicit Arguments.
Unset Strict Implicit.

Section Lists.
Variables (R : realFieldType) (W : world R) (Q : protocol).
Notation senders := (map (@sender R)).
Notation places := (2 * f Q + 1).
Implicit Types (e : entry R) (list J : seq (entry R)).

(** At step k, the entry's information is from step s or later. *)
Definition recent s k e := d e + s <= k.
Definition full s k list := (size list == places) && all (recent s k) list.

(** The list has a recent entry from l, or no need for one. *)
Definition covers s k list l := full s k list || (l \in senders (filter (recent s k) list)).

Lemma covers_full s k list ls : size list <= places -> uniq ls -> places <= size ls ->
  {in ls, forall l, covers s k list l} -> full s k list.
Proof.
move=> short distinct many covered; apply/negPn/negP => /negbTE not_full.
have : size ls <= count (recent s k) list.
  rewrite -size_filter -(size_map (@sender R)); apply: uniq_leq_size => // l /covered.
  by rewrite /covers not_full.
by move: not_full (count_size (recent s k) list); rewrite /full all_count; lia.
Qed.

Lemma same_sender J e e' :
  uniq (senders J) -> e \in J -> e' \in J -> sender e = sender e' -> e = e'.
Proof.
elim: J => //= e0 J IH /andP[new /IH{}IH] /predU1P[->|inJ] /predU1P[->|inJ'] same; auto.
  by rewrite same map_f in new.
by rewrite -same map_f in new.
Qed.

Lemma take_freshest k i m pool e : e \in pool -> let kept := take m (freshest_first W k i pool) in
  e \in kept \/ size kept = m /\ {in kept, forall e', d e' <= d e}.
Proof.
have <- : (e \in freshest_first W k i pool) = (e \in pool) by rewrite mem_sort.
move: (freshest_sorted W k i pool).
move: (freshest_first _ _ _ _) => s; rewrite -{1 2}(cat_take_drop m s) pairwise_cat mem_cat.
case/andP=> /allrelP before _ /orP[|dropped]; [by left | right; split=> [|e' /before]; last exact].
by apply: size_takel; rewrite leqNgt; apply: contraTN dropped => /ltnW/drop_oversize ->.
Qed.

Section Next.
Variables (k : nat) (i : node) (own : memory R) (J : seq (entry R)).
Hypothesis uniqJ : uniq (senders J).
Let new := [seq e <- J | sender e \notin senders (M own)].
Let renew e := head e [seq e' <- J | sender e' == sender e & d e' < d e].
Notation next := (next_list W Q k i own J).

Lemma renewP e : [/\ sender (renew e) = sender e, renew e \in e :: J, d (renew e) <= d e
                   & {in J, forall e', sender e' = sender e -> d (renew e) <= d e'}].
Proof.
rewrite /renew; set fresher := fun e' => _ && _; have := mem_filter fresher ^~ J.
case: (filter fresher J) => [|u rest]; rewrite {}/fresher /= => among.
  by split; rewrite ?mem_head // => e' inJ same; move: (among e'); rewrite inJ same eqxx in_nil;
    lia.
move: (among u); rewrite mem_head => /esym/andP[/andP[/eqP same /ltnW fresher] inJ].
by split; rewrite ?inE ?inJ ?orbT // -same => e' inJ' /(same_sender uniqJ inJ' inJ) ->.
Qed.

Lemma next_from : {subset next <= M own ++ J}.
Proof.
move=> e; rewrite /next_list; case: ifP => _.
  by rewrite !mem_cat => /orP[-> //|/mem_take]; rewrite mem_sort mem_filter orbC => /andP[_ ->].
move/mem_take; rewrite mem_sort !mem_cat mem_filter => /orP[/mapP[e0 listed ->]|/andP[_ ->]];
  last exact: orbT.
by rewrite -/(renew e0); case: (renewP e0) => _ /predU1P[->|inJ] _ _; apply/orP; [left | right].
Qed.

Lemma next_short : size (M own) <= places -> size next <= places.
Proof. by clear; rewrite /next_list; case: ifP; rewrite ?size_cat size_take; case: ltnP; lia. Qed.

Hypothesis uniqM : uniq (senders (M own)).

Lemma next_uniq : uniq (senders next).
Proof.
have distinct : uniq (senders (M own) ++ senders new).
  rewrite cat_uniq uniqM (subseq_uniq (map_subseq _ (filter_subseq _ _))) // andbT.
  by apply/hasPn => _ /mapP[e /[1!mem_filter] /andP[? _] ->].
have shuffled s : perm_eq (senders (freshest_first W k i s)) (senders s).
  by apply: perm_map; rewrite perm_sort.
rewrite /next_list; case: ifP => _.
  rewrite map_cat map_take; apply: subseq_uniq (cat_subseq (subseq_refl _) (take_subseq _ _)) _.
  by rewrite (perm_uniq (perm_cat (perm_refl _) (shuffled _))).
rewrite map_take take_uniq // (perm_uniq (shuffled _)) map_cat -map_comp.
by rewrite (@eq_map _ _ (_ \o _) (@sender R)) // => e; case: (renewP e).
Qed.

Hypothesis short : size (M own) <= places.

(** Case 1 refreshes nothing, so there this holds only if no entry is too old. *)
Lemma next_covers s e : τ own != ω \/ {in M own ++ J, forall e, recent s k e} ->
  e \in M own ++ J -> recent s k e -> covers s k next (sender e).
Proof.
move=> case2 offered fresh.
have listed list e' : e' \in list -> sender e' = sender e -> recent s k e' ->
    covers s k list (sender e).
  by move=> inlist <- fresh'; rewrite /covers map_f ?orbT // mem_filter fresh'.
have [/mapP[e0 old same]|unlisted] := boolP (sender e \in senders (M own)); last first.
- have {offered} is_new : e \in new.
    by rewrite mem_filter unlisted; move: offered;
      rewrite mem_cat => /orP[/(map_f (@sender R))|] //;
      rewrite (negbTE unlisted).
  move: next_from; rewrite /next_list; case: ifP => [/andP[case1 _]|_] from.
    case: case2 => [|all_recent]; first by rewrite case1.
    have [kept|[filled _]] := take_freshest k i (places - size (M own)) is_new.
      by apply: (listed _ e); rewrite // mem_cat kept orbT.
    by apply/orP; left; rewrite /full size_cat filled subnKC // eqxx;
      apply/allP => ? /from/all_recent.
  have [|kept|[filled fresher]] := @take_freshest k i places (map renew (M own) ++ new) e.
  + by rewrite mem_cat is_new orbT.
  + exact: (listed _ e).
  apply/orP; left; rewrite /full filled eqxx; apply/allP => e' /fresher.
  by move: fresh; rewrite /recent; lia.
rewrite /next_list; case: ifP => [/andP[case1 _]|_].
  case: case2 => [|all_recent]; first by rewrite case1.
  by apply: (listed _ e0); rewrite ?all_recent // mem_cat old.
have [kept_sender _ no_older best] := renewP e0; have : d (renew e0) <= d e.
  move: offered; rewrite mem_cat => /orP[inM|/best]; last exact.
  by rewrite (same_sender uniqM inM old same).
have [|kept|[filled fresher]] := @take_freshest k i places (map renew (M own) ++ new) (renew e0).
- by rewrite mem_cat map_f.
- by move=> ?; apply: (listed _ _ kept); rewrite ?kept_sender //; move: fresh; rewrite /recent; lia.
move=> ?; apply/orP; left; rewrite /full filled eqxx; apply/allP => e' /fresher.
by move: fresh; rewrite /recent; lia.
Qed.
End Next.
End Lists.
