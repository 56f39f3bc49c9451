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
(declare-fun target (Int) Real)
; lemma targets-in-range
(assert (and (< 0.0 (target (- (- substates j) 1))) (< (target (- (- substates j) 1)) 1.0)))
; definition target
(define-fun $1 () Real (quotient (+ (ceiling (product delta (* (ceiling (quotient 1.0 (- 1.0 delta))) 10.0))) 1.0) (* (ceiling (quotient 1.0 (- 1.0 delta))) 10.0)))
(define-fun $2 () Real (root-below (quotient (raised (target (- (- substates j) 1)) (denominator $1)) (raised (ite (< growth 1.0) 1.0 growth) (product $1 (denominator $1)))) (- (denominator $1) (product $1 (denominator $1)))))
(define-fun $3 () Real (* (/ 9.0 10.0) (round-down (* (/ 9.0 10.0) $2) 2)))
(assert (= (target (- substates j)) (ite (<= (- substates j) 0) asked-rate $3)))
; lemma delta-bar
(assert (and (and (<= 0.0 delta) (< delta $1)) (< $1 1.0)))
; lemma recipe-round
(define-fun $4 () Real (* (round-down (* (/ 9.0 10.0) $2) 2) (/ 10.0 9.0)))
(define-fun $5 () Bool (and (< 0.0 $4) (<= (+ (product $1 (logarithm (ite (< growth 1.0) 1.0 growth))) (product (- 1.0 $1) (logarithm $4))) (logarithm (target (- (- substates j) 1))))))
(assert (=> (and (and (and (< 0.0 (target (- (- substates j) 1))) (< (target (- (- substates j) 1)) 1.0)) (<= 0.0 $1)) (< $1 1.0)) (and (and (and (< 0.0 $3) (< $3 (round-down (* (/ 9.0 10.0) $2) 2))) (<= $4 (target (- (- substates j) 1)))) $5)))
; lemma recipe-keeps-up
(define-fun $6 () Real (logarithm (quotient (ite (< growth 1.0) 1.0 growth) $4)))
(define-fun $7 () Bool (= $6 (- (logarithm (ite (< growth 1.0) 1.0 growth)) (logarithm $4))))
(define-fun $8 () Bool (<= (+ (logarithm $4) (product $1 $6)) (logarithm (target (- (- substates j) 1)))))
(assert (=> (and $5 $7) $8))
; lemma log-of-ratio
(assert (=> (and (< 0.0 $4) (<= $4 (ite (< growth 1.0) 1.0 growth))) (and (and (< 0.0 (quotient (ite (< growth 1.0) 1.0 growth) $4)) $7) (<= 0.0 $6))))
; what is given
(assert (and (<= 0 j) (< j substates)))
; the negated conclusion
(define-fun $9 () Bool (and (and (and (and (< 0.0 (target (- substates j))) (< (target (- substates j)) $4)) (<= $4 (target (- (- substates j) 1)))) (< (target (- (- substates j) 1)) 1.0)) (and (< 0.0 (target (- (- substates j) 1))) $8)))
(assert (not $9))
(check-sat)
