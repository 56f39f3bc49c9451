; delayed-resilient-only-followers-wait: from interval q on, one node stops waiting in each
; interval; only followers wait
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Collection 0)
(declare-fun followers () Collection)
(declare-fun m () Int)
(declare-fun member (Collection Int) Bool)
(declare-fun q () Int)
(declare-fun reachable (Int Collection) Int)
(declare-fun waiting (Int Int) Collection)
(declare-fun without (Collection Int) Collection)
(declare-fun x () Int)
; definition waiting
(define-fun $1 () Collection (without (waiting q (- m 1)) (reachable (- (+ q m) 1) (waiting q (- m 1)))))
(assert (= (waiting q m) (ite (<= m 0) followers $1)))
; definition without
(assert (= (member $1 x) (and (member (waiting q (- m 1)) x) (not (= x (reachable (- (+ q m) 1) (waiting q (- m 1))))))))
; the induction hypothesis
(assert (=> (and (<= 0 (- m 1)) (< (- m 1) m)) (=> (member (waiting q (- m 1)) x) (member followers x))))
; what is given
(assert (member (waiting q m) x))
; the negated conclusion
(assert (not (member followers x)))
(check-sat)
