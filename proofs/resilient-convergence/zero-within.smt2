; zero-within: the zero vector is within 0
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun coordinate (Real Int) Real)
(declare-fun dimension () Int)
(declare-fun exceeds.c (Real Real) Int)
; model coordinates
(assert (= (coordinate 0.0 (exceeds.c 0.0 0.0)) (- (coordinate 0.0 (exceeds.c 0.0 0.0)) (coordinate 0.0 (exceeds.c 0.0 0.0)))))
; what is given
(assert true)
; the negated conclusion
(assert (and (and (<= 0 (exceeds.c 0.0 0.0)) (< (exceeds.c 0.0 0.0) dimension)) (or (< 0.0 (coordinate 0.0 (exceeds.c 0.0 0.0))) (< (coordinate 0.0 (exceeds.c 0.0 0.0)) 0.0))))
(check-sat)
