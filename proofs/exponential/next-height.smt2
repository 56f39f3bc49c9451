; next-height: s·t_q + b grows by at most the factor 1 + s from one interval to the next
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun bounded-intervals () Bool)
(declare-fun intercept () Real)
(declare-fun longest () Int)
(declare-fun q () Int)
(declare-fun real (Int) Real)
(declare-fun spare-growth () Real)
(declare-fun t (Int) Int)
; model interval-lengths
(define-fun $1 () Bool (ite bounded-intervals (<= (- (t (+ q 1)) (t q)) longest) (and (and (< 0.0 spare-growth) (<= 0.0 intercept)) (<= (real (- (t (+ q 1)) (t q))) (+ (* spare-growth (real (t q))) intercept)))))
(assert (=> (<= 0 q) $1))
; model intervals
(assert (and (= (t 0) 0) (=> (<= 0 q) (< (t q) (t (+ q 1))))))
; lemma boundaries-ascend
(assert (=> (<= 0 q) (<= 0 (t q))))
; lemma real-order
(assert (=> (and (<= 0 (t q)) (<= (t q) (t (+ q 1)))) (and (and (<= 0.0 (real (t q))) (<= 0.0 (real (- (t (+ q 1)) (t q))))) (= (real (t (+ q 1))) (+ (real (t q)) (real (- (t (+ q 1)) (t q))))))))
; lemma scaling
(define-fun $2 () Bool (and (=> (<= 0.0 spare-growth) (<= (* spare-growth 0.0) (* spare-growth (real (t q))))) (=> (<= spare-growth 0.0) (<= (* spare-growth (real (t q))) (* spare-growth 0.0)))))
(assert (=> (<= 0.0 (real (t q))) $2))
(define-fun $3 () Real (+ (real (t q)) (+ (* spare-growth (real (t q))) intercept)))
(define-fun $4 () Bool (and (=> (<= 0.0 spare-growth) (<= (* spare-growth (real (t (+ q 1)))) (* spare-growth $3))) (=> (<= spare-growth 0.0) (<= (* spare-growth $3) (* spare-growth (real (t (+ q 1))))))))
(assert (=> (<= (real (t (+ q 1))) $3) $4))
; what is given
(assert (and (not bounded-intervals) (<= 0 q)))
; the negated conclusion
(define-fun $5 () Bool (and (and (and (< 0.0 spare-growth) (<= 0.0 intercept)) (<= 0.0 (+ (* spare-growth (real (t q))) intercept))) (<= (+ (* spare-growth (real (t (+ q 1)))) intercept) (* (+ 1.0 spare-growth) (+ (* spare-growth (real (t q))) intercept)))))
(assert (not $5))
(check-sat)
