; span-of-growing: so over m intervals, or fewer, it grows by at most (1 + s)^m
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun bounded-intervals () Bool)
(declare-fun h () Int)
(declare-fun intercept () Real)
(declare-fun m () Int)
(declare-fun nth-power (Real Int) Real)
(declare-fun q () Int)
(declare-fun real (Int) Real)
(declare-fun spare-growth () Real)
(declare-fun t (Int) Int)
; lemma next-height
(define-fun $1 () Real (+ (* spare-growth (real (t (- q m)))) intercept))
(assert (=> (and (not bounded-intervals) (<= 0 (- q m))) (and (and (and (< 0.0 spare-growth) (<= 0.0 intercept)) (<= 0.0 $1)) (<= (+ (* spare-growth (real (t (+ (- q m) 1)))) intercept) (* (+ 1.0 spare-growth) $1)))))
; definition nth-power
(define-fun $2 () Real (* (+ 1.0 spare-growth) (nth-power (+ 1.0 spare-growth) (- h 1))))
(assert (= (nth-power (+ 1.0 spare-growth) h) (ite (<= h 0) 1.0 $2)))
; lemma powers-ascend
(define-fun $3 () Bool (<= 0.0 (nth-power (+ 1.0 spare-growth) (- h 1))))
(assert (=> (and (<= 0.0 (+ 1.0 spare-growth)) (<= 0 (- h 1))) $3))
; lemma scaling
(define-fun $4 () Real (+ (* spare-growth (real (t (- q (- m 1))))) intercept))
(define-fun $5 () Real (* (nth-power (+ 1.0 spare-growth) (- h 1)) (* (+ 1.0 spare-growth) $1)))
(define-fun $6 () Bool (<= (nth-power (+ 1.0 spare-growth) (- h 1)) 0.0))
(assert (=> (<= $4 (* (+ 1.0 spare-growth) $1)) (and (=> $3 (<= (* (nth-power (+ 1.0 spare-growth) (- h 1)) $4) $5)) (=> $6 (<= $5 (* (nth-power (+ 1.0 spare-growth) (- h 1)) $4))))))
(define-fun $7 () Real (* (nth-power (+ 1.0 spare-growth) (- h 1)) (+ 1.0 spare-growth)))
(assert (=> (<= 1.0 (+ 1.0 spare-growth)) (and (=> $3 (<= (* (nth-power (+ 1.0 spare-growth) (- h 1)) 1.0) $7)) (=> $6 (<= $7 (* (nth-power (+ 1.0 spare-growth) (- h 1)) 1.0))))))
(assert (=> (<= 1.0 (nth-power (+ 1.0 spare-growth) h)) (and (=> (<= 0.0 $1) (<= (* $1 1.0) (* $1 (nth-power (+ 1.0 spare-growth) h)))) (=> (<= $1 0.0) (<= (* $1 (nth-power (+ 1.0 spare-growth) h)) (* $1 1.0))))))
(define-fun $8 () Bool (and (=> (<= 0.0 $1) (<= (* $1 (nth-power (+ 1.0 spare-growth) (- h 1))) (* $1 (nth-power (+ 1.0 spare-growth) h)))) (=> (<= $1 0.0) (<= (* $1 (nth-power (+ 1.0 spare-growth) h)) (* $1 (nth-power (+ 1.0 spare-growth) (- h 1)))))))
(assert (=> (<= (nth-power (+ 1.0 spare-growth) (- h 1)) (nth-power (+ 1.0 spare-growth) h)) $8))
(assert (=> (<= $2 (nth-power (+ 1.0 spare-growth) h)) (and (=> (<= 0.0 $1) (<= (* $1 $2) (* $1 (nth-power (+ 1.0 spare-growth) h)))) (=> (<= $1 0.0) (<= (* $1 (nth-power (+ 1.0 spare-growth) h)) (* $1 $2))))))
; the induction hypothesis
(define-fun $9 () Bool (=> (and (and (and (not bounded-intervals) (<= 0 (- m 1))) (<= (- m 1) q)) (<= (- m 1) (- h 1))) (<= (+ (* spare-growth (real (t q))) intercept) (* (nth-power (+ 1.0 spare-growth) (- h 1)) $4))))
(assert (=> (and (<= 0 (- h 1)) (< (- h 1) h)) $9))
(define-fun $10 () Bool (and (and (not bounded-intervals) (<= 0 m)) (<= m q)))
(assert (=> (and (<= 0 (- h 1)) (< (- h 1) h)) (=> (and $10 (<= m (- h 1))) (<= (+ (* spare-growth (real (t q))) intercept) (* (nth-power (+ 1.0 spare-growth) (- h 1)) $1)))))
; what is given
(assert (and $10 (<= m h)))
; the negated conclusion
(assert (not (<= (+ (* spare-growth (real (t q))) intercept) (* (nth-power (+ 1.0 spare-growth) h) $1))))
(check-sat)
