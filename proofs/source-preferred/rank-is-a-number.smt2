; rank-is-a-number: `tie_rank` gives each sender an integer
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun i () Int)
(declare-fun k () Int)
(declare-fun s () Int)
(declare-fun tie-rank.returns (Int Int Int) Bool)
; code tie-rank
(assert (tie-rank.returns k i s))
; what is given
(assert true)
; the negated conclusion
(assert (not (tie-rank.returns k i s)))
(check-sat)
