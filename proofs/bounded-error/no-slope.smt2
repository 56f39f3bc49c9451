; no-slope: under bounded intervals `AgeLaw.linear_bound` has the slope 0
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun bounded-intervals () Bool)
(declare-fun hops () Int)
(declare-fun raised (Real Real) Real)
(declare-fun real (Int) Real)
(declare-fun spare-growth () Real)
(declare-fun stale-start () Bool)
; premise bounded-intervals
(assert bounded-intervals)
; what is given
(assert true)
; the negated conclusion
(define-fun $1 () Int (- 0 (ite (< (+ hops 1) (* 2 hops)) (* 2 hops) (+ hops 1))))
(define-fun $2 () Real (ite bounded-intervals 0.0 (- 1.0 (raised (+ spare-growth 1.0) (- (real (- 0 (ite (< (+ hops 1) hops) hops (+ hops 1)))) (real (- 0 (- 0 (ite (< (+ hops 1) hops) hops (+ hops 1))))))))))
(define-fun $3 () Bool (= (ite stale-start (ite (= hops 0) 0.0 (ite bounded-intervals 0.0 (- 1.0 (raised (+ spare-growth 1.0) (- (real $1) (real (- 0 $1))))))) (ite (= hops 0) 0.0 $2)) 0.0))
(assert (not $3))
(check-sat)
