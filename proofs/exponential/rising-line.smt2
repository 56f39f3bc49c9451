; rising-line: under growing intervals the line with the slope 1 - (1 + s)^(-spanned) is above every
; age
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun bounded-intervals () Bool)
(declare-fun hops () Int)
(declare-fun intercept () Real)
(declare-fun interval (Int) Int)
(declare-fun k () Int)
(declare-fun longest () Int)
(declare-fun nth-power (Real Int) Real)
(declare-fun quotient (Real Real) Real)
(declare-fun raised (Real Real) Real)
(declare-fun real (Int) Real)
(declare-fun spare-growth () Real)
(declare-fun stale-start () Bool)
(declare-fun t (Int) Int)
; lemma span-of-intervals
(define-fun $1 () Bool (< (interval k) (ite stale-start (* 2 hops) hops)))
(define-fun $2 () Int (ite (and (<= 0 k) (<= hops (interval k))) (ite (= hops 0) k (ite $1 0 (t (- (interval k) hops)))) 0))
(define-fun $3 () Int (t (- (+ (interval k) 1) (ite $1 (+ (interval k) 1) (+ hops 1)))))
(assert (=> (and (<= 0 hops) (<= 0 k)) (and (and (and (and (<= 0 $2) (<= $2 k)) (< k (t (+ (interval k) 1)))) (<= 0 (interval k))) (ite (= hops 0) (= $2 k) (= $2 $3)))))
; model interval-lengths
(assert (ite bounded-intervals (<= (- (t 1) (t 0)) longest) (and (and (< 0.0 spare-growth) (<= 0.0 intercept)) (<= (real (- (t 1) (t 0))) (+ (* spare-growth (real (t 0))) intercept)))))
; lemma span-of-growing
(define-fun $4 () Int (ite (< (+ hops 1) (ite stale-start (* 2 hops) hops)) (ite stale-start (* 2 hops) hops) (+ hops 1)))
(define-fun $5 () Bool (and (and (and (not bounded-intervals) (<= 0 (ite $1 (+ (interval k) 1) (+ hops 1)))) (<= (ite $1 (+ (interval k) 1) (+ hops 1)) (+ (interval k) 1))) (<= (ite $1 (+ (interval k) 1) (+ hops 1)) $4)))
(define-fun $6 () Real (* (nth-power (+ 1.0 spare-growth) $4) (+ (* spare-growth (real $3)) intercept)))
(assert (=> $5 (<= (+ (* spare-growth (real (t (+ (interval k) 1)))) intercept) $6)))
; lemma negative-power
(define-fun $7 () Real (raised (+ 1.0 spare-growth) (- (real (- 0 $4)) (real (- 0 (- 0 $4))))))
(define-fun $8 () Bool (= (* $7 (nth-power (+ 1.0 spare-growth) $4)) 1.0))
(assert (=> (and (<= 1.0 (+ 1.0 spare-growth)) (<= 0 $4)) (and (and (< 0.0 $7) (<= $7 1.0)) $8)))
; lemma real-order
(assert (=> (and (<= 0 k) (<= k (t (+ (interval k) 1)))) (and (and (<= 0.0 (real k)) (<= 0.0 (real (- (t (+ (interval k) 1)) k)))) (= (real (t (+ (interval k) 1))) (+ (real k) (real (- (t (+ (interval k) 1)) k)))))))
(assert (=> (and (<= 0 $3) (<= $3 k)) (and (and (<= 0.0 (real $3)) (<= 0.0 (real (- k $3)))) (= (real k) (+ (real $3) (real (- k $3)))))))
; lemma scaling
(define-fun $9 () Bool (and (=> (<= 0.0 spare-growth) (<= (* spare-growth (real k)) (* spare-growth (real (t (+ (interval k) 1)))))) (=> (<= spare-growth 0.0) (<= (* spare-growth (real (t (+ (interval k) 1)))) (* spare-growth (real k))))))
(assert (=> (<= (real k) (real (t (+ (interval k) 1)))) $9))
(assert (=> (<= 0.0 intercept) (and (=> (<= 0.0 (- 1.0 $7)) (<= (* (- 1.0 $7) 0.0) (* (- 1.0 $7) intercept))) (=> (<= (- 1.0 $7) 0.0) (<= (* (- 1.0 $7) intercept) (* (- 1.0 $7) 0.0))))))
; lemma quotient-sign
(define-fun $10 () Bool (= (* spare-growth (quotient (* (- 1.0 $7) intercept) spare-growth)) (* (- 1.0 $7) intercept)))
(define-fun $11 () Bool (<= 0.0 (quotient (* (- 1.0 $7) intercept) spare-growth)))
(assert (=> (< 0.0 spare-growth) (and (and $10 (= (<= 0.0 (* (- 1.0 $7) intercept)) $11)) (= (<= (* (- 1.0 $7) intercept) 0.0) (<= (quotient (* (- 1.0 $7) intercept) spare-growth) 0.0)))))
; lemma sloped-line
(define-fun $12 () Real (+ (* (- 1.0 $7) (real k)) (quotient (* (- 1.0 $7) intercept) spare-growth)))
(assert (=> (and (and (and (and (< 0.0 spare-growth) (< 0.0 $7)) $8) $10) (<= (+ (* spare-growth (real k)) intercept) $6)) (<= (- (real k) (real $3)) $12)))
; what is given
(assert (and (and (and (<= 0 hops) (<= 0 k)) (not bounded-intervals)) (< 0 hops)))
; the negated conclusion
(assert (not (and (and (<= 0.0 (- 1.0 $7)) $11) (<= (real (- k $2)) $12))))
(check-sat)
