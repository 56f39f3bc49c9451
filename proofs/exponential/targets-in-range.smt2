; targets-in-range: the recipe's rates lie between 0 and 1
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun asked-rate () Real)
(declare-fun ceiling (Real) Real)
(declare-fun delta () Real)
(declare-fun denominator (Real) Real)
(declare-fun growth () Real)
(declare-fun logarithm (Real) Real)
(declare-fun m () Int)
(declare-fun product (Real Real) Real)
(declare-fun quotient (Real Real) Real)
(declare-fun raised (Real Real) Real)
(declare-fun root-below (Real Real) Real)
(declare-fun round-down (Real Int) Real)
(declare-fun target (Real Real Int) Real)
; premise any-rate
(assert (and (< 0.0 asked-rate) (< asked-rate 1.0)))
; definition target
(define-fun $1 () Real (quotient (+ (ceiling (product delta (* (ceiling (quotient 1.0 (- 1.0 delta))) 10.0))) 1.0) (* (ceiling (quotient 1.0 (- 1.0 delta))) 10.0)))
(define-fun $2 () Real (root-below (quotient (raised (target asked-rate growth (- m 1)) (denominator $1)) (raised (ite (< growth 1.0) 1.0 growth) (product $1 (denominator $1)))) (- (denominator $1) (product $1 (denominator $1)))))
(define-fun $3 () Real (* (/ 9.0 10.0) (round-down (* (/ 9.0 10.0) $2) 2)))
(assert (= (target asked-rate growth m) (ite (<= m 0) asked-rate $3)))
; lemma delta-bar
(assert (and (and (<= 0.0 delta) (< delta $1)) (< $1 1.0)))
; lemma recipe-round
(define-fun $4 () Bool (and (< 0.0 (target asked-rate growth (- m 1))) (< (target asked-rate growth (- m 1)) 1.0)))
(define-fun $5 () Real (* (round-down (* (/ 9.0 10.0) $2) 2) (/ 10.0 9.0)))
(define-fun $6 () Bool (and (< 0.0 $5) (<= (+ (product $1 (logarithm (ite (< growth 1.0) 1.0 growth))) (product (- 1.0 $1) (logarithm $5))) (logarithm (target asked-rate growth (- m 1))))))
(assert (=> (and (and $4 (<= 0.0 $1)) (< $1 1.0)) (and (and (and (< 0.0 $3) (< $3 (round-down (* (/ 9.0 10.0) $2) 2))) (<= $5 (target asked-rate growth (- m 1)))) $6)))
; the induction hypothesis
(assert (=> (and (<= 0 (- m 1)) (< (- m 1) m)) $4))
; what is given
(assert true)
; the negated conclusion
(assert (not (and (< 0.0 (target asked-rate growth m)) (< (target asked-rate growth m) 1.0))))
(check-sat)
