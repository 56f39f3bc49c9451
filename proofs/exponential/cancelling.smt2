; cancelling: a positive factor cancels
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun a_ () Real)
(declare-fun high () Real)
(declare-fun low () Real)
; what is given
(assert (and (< 0.0 a_) (<= (* a_ low) (* a_ high))))
; the negated conclusion
(assert (not (<= low high)))
(check-sat)
