(** The two observers of Mitra, Richards, Bagchi and Sundaram, "Distributed State Estimation over
    Time-Varying Graphs", as functions that Coq can evaluate. Line numbers are the listings'.

    Nodes and sub-states count from 0. For a reader who is new to Coq:
      k.+1        k + 1                       [seq g e | e <- s]  the list of g e, for each e in s
      v`_r        entry r of v                [seq e <- s | p e]  those e in s for which p holds
      Some m      a finite index, not ω       iota a m            the list a, ..., a + m - 1
      iter m g v  g applied m times to v      mkseq g m           the list g 0, ..., g (m - 1)
      ~~ p        not p                       u :: s, s ++ s'     lists, joined
    A mark such as %N only says that the numbers are natural. *)
From mathcomp Require Import all_ssreflect ssralg ssrnum.
Set Implicit Arguments.
Local Open Scope ring_scope.

Notation node := nat (only parsing).
Notation ω := None (only parsing).
Reserved Infix "⊕" (at level 50, left associativity).
Reserved Infix "⊖" (at level 50, left associativity).
Reserved Infix "·" (at level 39, right associativity).

Section Spec.
Variable R : realFieldType. (* any ordered field, such as the reals or the rationals *)

(** * Vectors and matrices. A matrix lists its rows, and a missing entry counts as 0. *)

Definition vector := seq R.
Definition matrix := seq vector.
Definition zeros m : vector := nseq m 0.
Definition add (u v : vector) : vector := mkseq (fun r => u`_r + v`_r) (maxn (size u) (size v)).
Definition dot (u v : vector) := foldr +%R 0 (mkseq (fun c => u`_c * v`_c) (size u)).
Definition apply (M : matrix) (v : vector) : vector := [seq dot row v | row <- M].
Definition sum (vs : seq vector) := foldr add [::] vs.
Notation "u ⊕ v" := (add u v).
Notation "u ⊖ v" := (add u (map -%R v)).
Notation "M · v" := (apply M v).

(** * The plant and the network (Section II) *)

Record plant := Plant { A : matrix; N : nat; C : node -> matrix }.

(** All that a designer does not choose. *)
Record world := World {
  x0 : vector;
  guess : node -> vector;             (* each node's initial estimate *)
  link : nat -> node -> node -> bool; (* link k l i: at step k, node l can send to node i *)
  rank : nat -> node -> node -> nat   (* at step k node i breaks ties for the l of least rank *) }.

Variables (P : plant) (W : world).
Definition n := size (A P).
Definition nodes := iota 0 (N P).
Definition neighbours k i := [seq l <- nodes | (l != i) && link W k l i].
Definition x k := iter k (apply (A P)) (mkseq (nth 0 (x0 W)) n).
Definition y k i := C P i · x k.

(** What a node holds and sends: the freshness index τ, which may be ω, and an estimate. *)
Record belief := Belief { τ : option nat; estimate : vector }.

(** A belief that was heard at step φ, and is now d steps old. *)
Record entry := Entry { sender : node; d : nat; value : vector; φ : nat }.

Definition heard k i (says : node -> belief) : seq entry :=
  pmap (fun l => if τ (says l) is Some m then Some (Entry l m (estimate (says l)) k) else None)
       (neighbours k i).

Definition freshest_first k i := sort (fun e e' =>
  if d e == d e' then rank W k i (sender e) <= rank W k i (sender e') else d e <= d e')%N.

(** [table g] is g on 0, ..., N - 1. It only makes Coq compute each value once. *)
Definition table T (default : T) (g : node -> T) := nth default (mkseq g (N P)).
Definition blank := Belief ω [::].

(** * Algorithm 1 *)

(** The coordinates x = T z of Lemma 1, the plant in them, and the gains. Sub-state j is the next
    [dim j] entries of z, perhaps none, and its source is node j. *)
Record coordinates := Coordinates {
  T : matrix; T_inverse : matrix; Abar : matrix; Cbar : node -> matrix; dim : nat -> nat }.
Variables (Z : coordinates) (L : node -> matrix).

Definition part {X} j (z : seq X) := take (dim Z j) (drop (sumn (mkseq (dim Z) j)) z).
Definition A_ j q : matrix := map (part q) (part j (Abar Z)).
Definition C_ j q : matrix := map (part q) (Cbar Z j).
Definition G_ j q z := A_ j q · z ⊖ L j · C_ j q · z. (* G_ j j is the paper's F_jj *)

Definition coupling j (own : nat -> belief) := sum [seq A_ j q · estimate (own q) | q <- iota 0 j].

(** Line 2. *)
Definition source_step1 k j (own : nat -> belief) :=
  Belief (Some 0%N) (sum [seq G_ j q (estimate (own q)) | q <- iota 0 j.+1] ⊕ L j · y k j).

(** Lines 4 and 5: adopt the freshest neighbour u that is fresher than oneself, or run open loop. *)
Definition follower_step1 k i j (own : nat -> belief) (offers : seq entry) :=
  let F := if τ (own j) is Some m then [seq e <- offers | d e < m]%N else offers in
  if freshest_first k i F is u :: _
  then Belief (Some (d u).+1) (A_ j j · value u ⊕ coupling j own)
  else Belief (omap succn (τ (own j))) (A_ j j · estimate (own j) ⊕ coupling j own).

(** [run1 k i j] is what node i believes of sub-state j at step k. *)
Fixpoint run1 k : node -> nat -> belief :=
  let for_all g := table (fun=> blank) (fun i => table blank (g i)) in
  if k is k.+1 then
    let now := run1 k in
    for_all (fun i j => if i == j then source_step1 k j (now i)
                        else follower_step1 k i j (now i) (heard k i (fun l => now l j)))
  else for_all (fun i j => Belief (if i == j then Some 0%N else ω)
                                  (part j (T_inverse Z · guess W i))).

(** A node's estimate of x, from its beliefs about all the sub-states. *)
Definition estimate1 (own : nat -> belief) := T Z · flatten [seq estimate (own j) | j <- nodes].

(** * Algorithm 2. The paper has n = 1; a vector is trimmed entry by entry. *)

(** With [refresh], which is our variant, Case 1 treats the list as Case 2 does. *)
Record protocol := Protocol { f : nat; source : pred node; refresh : bool }.

(** [lie k l i] is what liar l tells node i at step k. To stay silent is to say ω. *)
Record adversary := Adversary { liar : pred node; lie : nat -> node -> node -> belief }.
Variables (Q : protocol) (E : adversary).

Record memory := Memory { belief_of :> belief; M : seq entry }.

(** Line 2. *)
Definition source_step2 k i (own : memory) :=
  Memory (Belief (Some 0%N) (A P · estimate own ⊕ L i · (y k i ⊖ C P i · estimate own))) [::].

(** The list at the end of step k: lines 5, 6 and 9 in Case 1, lines 15 and 16 in Case 2. *)
Definition next_list k i (own : memory) (J : seq entry) :=
  let new := [seq e <- J | sender e \notin map sender (M own)] in
  let renew e := head e [seq e' <- J | sender e' == sender e & d e' < d e]%N in
  if (τ own == ω) && ~~ refresh Q
  then M own ++ take (2 * f Q + 1 - size (M own)) (freshest_first k i new)
  else take (2 * f Q + 1) (freshest_first k i (map renew (M own) ++ new)).

(** Line 11 carries a value forward to step k. Line 12 drops the f lowest and the f highest. *)
Definition carried k e := iter (k - φ e) (apply (A P)) (value e).
Definition trim (vs : seq vector) : vector :=
  mkseq (fun r => (sort <=%R [seq v`_r | v <- vs])`_(f Q)) n.

(** Lines 4 to 18: open loop until the list is full, and the trimmed value from then on. *)
Definition follower_step2 k i (own : memory) (offers : seq entry) :=
  let list := next_list k i own [seq e <- offers | d e <= k]%N in
  Memory (if size list == (2 * f Q + 1)%N
          then Belief (Some (foldr maxn 0%N (map d list)).+1) (A P · trim (map (carried k) list))
          else Belief ω (A P · estimate own))
         [seq Entry (sender e) (d e).+1 (value e) (φ e) | e <- list].

(** [run2 k i] is what node i holds at step k. No one hears what a liar holds. *)
Fixpoint run2 k : node -> memory :=
  let for_all := table (Memory blank [::]) in
  if k is k.+1 then
    let now := run2 k in
    for_all (fun i => let says l := if liar E l then lie E k l i else now l in
                      if source Q i then source_step2 k i (now i)
                      else follower_step2 k i (now i) (heard k i says))
  else for_all (fun i => Memory (Belief (if source Q i then Some 0%N else ω)
                                        (mkseq (nth 0 (guess W i)) n)) [::]).

(** * The words that the theorems use *)

(** No state of size m but 0 keeps all the sensors Cs at 0 for ever. *)
Definition observable m (A : matrix) (Cs : seq matrix) := forall v, size v = m ->
  (forall C k, C \in Cs -> C · iter k (apply A) v = zeros (size C)) -> v = zeros m.

(** The gain L has m rows, and (A - LC)^m = 0, or else ‖(A - LC)^k‖ <= α ρ^k. *)
Definition deadbeat m (A C L : matrix) := size L = m /\
  forall v, size v = m -> iter m (fun e => A · e ⊖ L · C · e) v = zeros m.
Definition stable (ρ : R) m (A C L : matrix) := size L = m /\ exists α, forall v b k r,
  size v = m -> (forall c, `|v`_c| <= b) ->
  `|(iter k (fun e => A · e ⊖ L · C · e) v)`_r| <= α * ρ ^+ k * b.

(** The form of Lemma 1: Abar = T⁻¹AT and Cbar = CT, and both are block lower triangular. *)
Definition block_form :=
  [/\ size (T Z) = n, size (T_inverse Z) = n, sumn (map (dim Z) nodes) = n,
      forall z, size z = n ->
        [/\ T Z · T_inverse Z · z = z, T_inverse Z · T Z · z = z,
            Abar Z · z = T_inverse Z · A P · T Z · z
          & forall i, i \in nodes -> Cbar Z i · z = C P i · T Z · z]
    & forall j q, (j < q < N P)%N -> all (all (pred1 0)) (A_ j q ++ C_ j q)].

(** The union graph over the steps from a up to, and without, b. *)
Definition union a b : rel node := fun l i => has (fun k => l \in neighbours k i) (iota a (b - a)).

(** (C3): over each interval [t q, t (q + 1)), a path leads from every node to every node. *)
Definition jointly_connected (t : nat -> nat) := t 0%N = 0%N /\ forall q, (t q < t q.+1)%N /\
  {in nodes &, forall j i, exists2 p, path (union (t q) (t q.+1)) j p & last j p = i}.

Definition followers := [seq i <- nodes | ~~ source Q i].
Definition regular := [seq i <- nodes | ~~ liar E i].

(** Definition 3, with w for its T: in each window of w steps, every set X of followers, unless it
    is empty, has a member with r neighbours outside X. *)
Definition jointly_robust r w := forall q (X : pred node),
  (forall i, X i -> i \in followers) -> has X nodes ->
  exists2 i, X i & (r <= count (fun l => union (q * w) (q.+1 * w) l i && ~~ X l) nodes)%N.

(** At most f of the nodes that ever send to any one regular node lie. *)
Definition local_liars := forall i k, i \in regular ->
  (count (fun l => union 0 k l i && liar E l) nodes <= f Q)%N.

(** Every entry of the error stays under c ρ^k. *)
Definition converges_at (ρ : R) (xhat : nat -> vector) :=
  exists c, forall k r, `|(xhat k)`_r - (x k)`_r| <= c * ρ ^+ k.
End Spec.

Notation "u ⊕ v" := (add u v).
Notation "u ⊖ v" := (add u (map -%R v)).
Notation "M · v" := (apply M v).
