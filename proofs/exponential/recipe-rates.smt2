; recipe-rates: the recipe's rates of block j pass the checks of `driven` and `carried`
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun asked-rate () Real)
(declare-fun ceiling (Real) Real)
(declare-fun delta () Real)
(declare-fun denominator (Real) Real)
(declare-fun growth () Real)
(declare-fun j () Int)
(declare-fun logarithm (Real) Real)
(declare-fun product (Real Real) Real)
(declare-fun quotient (Real Real) Real)
(declare-fun raised (Real Real) Real)
(declare-fun root-below (Real Real) Real)
(declare-fun round-down (Real Int) Real)
(declare-fun substates () Int)
(declare-fun target (Real Real Int) Real)
; lemma targets-in-range
(define-fun $1 () Bool (< 0.0 (target asked-rate growth (- (- substates j) 1))))
(define-fun $2 () Bool (< (target asked-rate growth (- (- substates j) 1)) 1.0))
(assert (and $1 $2))
; definition target
(define-fun $3 () Real (quotient (+ (ceiling (product delta (* (ceiling (quotient 1.0 (- 1.0 delta))) 10.0))) 1.0) (* (ceiling (quotient 1.0 (- 1.0 delta))) 10.0)))
(define-fun $4 () Real (root-below (quotient (raised (target asked-rate growth (- (- substates j) 1)) (denominator $3)) (raised (ite (< growth 1.0) 1.0 growth) (product $3 (denominator $3)))) (- (denominator $3) (product $3 (denominator $3)))))
(define-fun $5 () Real (* (/ 9.0 10.0) (round-down (* (/ 9.0 10.0) $4) 2)))
(assert (= (target asked-rate growth (- substates j)) (ite (<= (- substates j) 0) asked-rate $5)))
; lemma delta-bar
(assert (and (and (<= 0.0 delta) (< delta $3)) (< $3 1.0)))
; lemma recipe-round
(define-fun $6 () Real (* (round-down (* (/ 9.0 10.0) $4) 2) (/ 10.0 9.0)))
(define-fun $7 () Bool (<= $6 (target asked-rate growth (- (- substates j) 1))))
(define-fun $8 () Real (logarithm (target asked-rate growth (- (- substates j) 1))))
(define-fun $9 () Bool (and (< 0.0 $6) (<= (+ (product $3 (logarithm (ite (< growth 1.0) 1.0 growth))) (product (- 1.0 $3) (logarithm $6))) $8)))
(assert (=> (and (and (and $1 $2) (<= 0.0 $3)) (< $3 1.0)) (and (and (and (< 0.0 $5) (< $5 (round-down (* (/ 9.0 10.0) $4) 2))) $7) $9)))
; lemma recipe-keeps-up
(define-fun $10 () Real (logarithm (quotient (ite (< growth 1.0) 1.0 growth) $6)))
(define-fun $11 () Bool (= $10 (- (logarithm (ite (< growth 1.0) 1.0 growth)) (logarithm $6))))
(assert (=> (and $9 $11) (<= (+ (logarithm $6) (product $3 $10)) $8)))
; lemma log-of-ratio
(assert (=> (and (< 0.0 $6) (<= $6 (ite (< growth 1.0) 1.0 growth))) (and (and (< 0.0 (quotient (ite (< growth 1.0) 1.0 growth) $6)) $11) (<= 0.0 $10))))
; what is given
(assert (and (<= 0 j) (< j substates)))
; the negated conclusion
(define-fun $12 () Bool (and (and (and (and (< 0.0 (target asked-rate growth (- substates j))) (< (target asked-rate growth (- substates j)) $6)) $7) $2) (and $1 (<= (+ (logarithm $6) (product $3 $10)) $8))))
(assert (not $12))
(check-sat)
