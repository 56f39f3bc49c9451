; quotient-sign: a quotient by a positive number has the sign of its numerator
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun a_ () Real)
(declare-fun b_ () Real)
(declare-fun quotient (Real Real) Real)
; model quotients
(assert (or (= b_ 0.0) (= (* b_ (quotient a_ b_)) a_)))
; what is given
(assert (< 0.0 b_))
; the negated conclusion
(assert (not (and (and (= (* b_ (quotient a_ b_)) a_) (= (<= 0.0 a_) (<= 0.0 (quotient a_ b_)))) (= (<= a_ 0.0) (<= (quotient a_ b_) 0.0)))))
(check-sat)
