(** What both algorithms share: hearing, sorting by age, and how information spreads. *)
From mathcomp Require Import all_ssreflect ssralg ssrnum zify_ssreflect.
From Observers Require Import Spec Vectors.
Set Implicit Arguments.
Unset Strict Implicit.

Section Network.
Variables (R : realFieldType) (P : plant R) (W : world R).

Definition fields (e : entry R) := (sender e, d e, value e, φ e).
Lemma fieldsK : cancel fields (fun '(l, m, v, k) => Entry l m v k). Proof. by case. Qed.
Canonical entry_eqType := EqType (entry R) (CanEqMixin fieldsK).

Lemma in_nodes i : (i \in nodes P) = (i < N P). Proof. by rewrite mem_iota. Qed.

Lemma tableE X (default : X) g i : i \in nodes P -> table P default g i = g i.
Proof. by rewrite in_nodes; apply: nth_mkseq. Qed.

Lemma neighbour_node k i l : l \in neighbours P W k i -> l \in nodes P.
Proof. by rewrite mem_filter => /andP[]. Qed.

Lemma heardP k i says e : e \in heard P W k i says ->
  [/\ sender e \in neighbours P W k i, τ (says (sender e)) = Some (d e),
      value e = estimate (says (sender e)) & φ e = k].
Proof. by rewrite mem_pmap => /mapP[l near]; case age: (τ _) => [m|] // [->]. Qed.

Lemma hears k i says l m : l \in neighbours P W k i -> τ (says l) = Some m ->
  Entry l m (estimate (says l)) k \in heard P W k i says.
Proof. by move=> near age; rewrite mem_pmap; apply/mapP; exists l; rewrite ?age. Qed.

Lemma heard_uniq k i says : uniq (map (@sender R) (heard P W k i says)).
Proof.
apply: (@subseq_uniq _ _ (neighbours P W k i)); last exact/filter_uniq/iota_uniq.
rewrite /heard; elim: (neighbours _ _ _ _) => // l s IH; rewrite [pmap _ _]/=.
by case: (τ _) => [m|]; [rewrite /= eqxx | apply: subseq_trans IH (subseq_cons _ _)].
Qed.

Lemma freshest_sorted k i s : pairwise (fun e e' => d e <= d e') (freshest_first W k i s).
Proof.
rewrite -sorted_pairwise; last by move=> ? ? ?; apply: leq_trans.
apply: sub_sorted (sort_sorted _ _) => e e' /=; first by case: eqP => // ->.
by rewrite eq_sym; case: eqP => _; apply: leq_total.
Qed.

Lemma unionP a b l i :
  reflect (exists2 k, a <= k < b & l \in neighbours P W k i) (union P W a b l i).
Proof.
by apply: (iffP hasP) => -[k]; rewrite ?mem_index_iota; exists k; rewrite ?mem_index_iota.
Qed.

(** If every round takes one more node out of those that wait, none waits for long. *)
Lemma spreads (good : nat -> node -> Prop) (waiting : pred node) :
  (forall i, i \in nodes P -> ~~ waiting i -> good 0 i) ->
  (forall q i, i \in nodes P -> good q i -> good q.+1 i) ->
  (forall q (X : pred node), subpred X waiting -> has X (nodes P) ->
     (forall i, i \in nodes P -> ~~ X i -> good q i) ->
     exists i, [/\ i \in nodes P, X i & good q.+1 i]) ->
  forall i, i \in nodes P -> good (count waiting (nodes P)) i.
Proof.
move=> start stays grows; set m := count _ _.
suff /(_ m) [X [_ few done]] : forall q, exists X, [/\ subpred X waiting,
    count X (nodes P) <= m - q & forall i, i \in nodes P -> ~~ X i -> good q i].
  by move=> i node; apply: done (node) _; apply: (hasPn _ _ node);
    rewrite has_count -leqNgt -(subnn m).
elim=> [|q [X [sub few done]]]; first by exists waiting; rewrite subn0; split.
have [some|none] := boolP (has X (nodes P)); last first.
  by exists X; split=> // [|i node /(done _ node)/stays]; [move: none; rewrite has_count;
    lia | auto].
have [u [node Xu fresh]] := grows q X sub some done.
exists (fun i => (i != u) && X i); split=> [i /andP[_ /sub] //||i nodei].
  move: few; rewrite !(permP (perm_to_rem node)) /= eqxx Xu /=.
  by move=> few; apply: leq_trans (sub_count (a2 := X) _ _) _ => [i /andP[]|] //; move: few;
    set c := count _ _; lia.
by case: eqP => [->|_ /(done _ nodei)/stays] //; apply.
Qed.

(** The belief is triggered at step k, and its information is from step s or later. *)
Definition dated s k (b : belief R) := exists2 m, τ b = Some m & m + s <= k.
End Network.
