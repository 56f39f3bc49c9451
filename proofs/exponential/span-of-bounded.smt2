; span-of-bounded: m intervals, or fewer, take at most m times the longest length
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun bounded-intervals () Bool)
(declare-fun h () Int)
(declare-fun intercept () Real)
(declare-fun longest () Int)
(declare-fun m () Int)
(declare-fun q () Int)
(declare-fun real (Int) Real)
(declare-fun spare-growth () Real)
(declare-fun t (Int) Int)
; model interval-lengths
(define-fun $1 () Bool (ite bounded-intervals (<= (- (t (+ (- q m) 1)) (t (- q m))) longest) (and (and (< 0.0 spare-growth) (<= 0.0 intercept)) (<= (real (- (t (+ (- q m) 1)) (t (- q m)))) (+ (* spare-growth (real (t (- q m)))) intercept)))))
(assert (=> (<= 0 (- q m)) $1))
(assert (ite bounded-intervals (<= (- (t 1) (t 0)) longest) (and (and (< 0.0 spare-growth) (<= 0.0 intercept)) (<= (real (- (t 1) (t 0))) (+ (* spare-growth (real (t 0))) intercept)))))
; model intervals
(assert (and (= (t 0) 0) (< (t 0) (t 1))))
; the induction hypothesis
(assert (=> (and (<= 0 (- h 1)) (< (- h 1) h)) (=> (and (and (and bounded-intervals (<= 0 (- m 1))) (<= (- m 1) q)) (<= (- m 1) (- h 1))) (<= (- (t q) (t (- q (- m 1)))) (* (- h 1) longest)))))
(assert (=> (and (<= 0 (- h 1)) (< (- h 1) h)) (=> (and (and (and bounded-intervals (<= 0 m)) (<= m q)) (<= m (- h 1))) (<= (- (t q) (t (- q m))) (* (- h 1) longest)))))
; what is given
(assert (and (and (and bounded-intervals (<= 0 m)) (<= m q)) (<= m h)))
; the negated conclusion
(assert (not (<= (- (t q) (t (- q m))) (* h longest))))
(check-sat)
