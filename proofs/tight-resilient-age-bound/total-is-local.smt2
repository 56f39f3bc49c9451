; total-is-local: the paper's premise implies ours: if at most f nodes lie, at most f liars send to
; any one
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Collection 0)
(declare-fun N () Int)
(declare-fun count (Collection Int) Int)
(declare-fun f () Int)
(declare-fun i () Int)
(declare-fun liars () Collection)
(declare-fun near-liars (Int) Collection)
; lemma near-liars-are-liars
(assert (<= (count (near-liars i) N) (count liars N)))
; what is given
(assert (<= (count liars N) f))
; the negated conclusion
(assert (not (<= (count (near-liars i) N) f)))
(check-sat)
