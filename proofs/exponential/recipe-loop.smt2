; recipe-loop: each round of `source_radii` starts from the λ that the round before left
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun ceiling (Real) Real)
(declare-fun delta () Real)
(declare-fun denominator (Real) Real)
(declare-fun growth () Real)
(declare-fun m () Int)
(declare-fun n () Int)
(declare-fun quotient (Real Real) Real)
(declare-fun raised (Real Real) Real)
(declare-fun rate () Real)
(declare-fun root-below (Real Real) Real)
(declare-fun round-down (Real Int) Real)
(declare-fun source_radii.target (Real Real Int Int) Real)
(declare-fun target (Real Real Int) Real)
; definition target
(define-fun $1 () Real (quotient (+ (ceiling (* delta (* (ceiling (quotient 1.0 (- 1.0 delta))) 10.0))) 1.0) (* (ceiling (quotient 1.0 (- 1.0 delta))) 10.0)))
(define-fun $2 () Real (raised (ite (< growth 1.0) 1.0 growth) (* $1 (denominator $1))))
(define-fun $3 () Real (* (/ 9.0 10.0) (round-down (* (/ 9.0 10.0) (root-below (quotient (raised (target rate growth (- n 1)) (denominator $1)) $2) (- (denominator $1) (* $1 (denominator $1))))) 2)))
(assert (= (target rate growth n) (ite (<= n 0) rate $3)))
; code source_radii
(assert (=> (not (<= 1.0 delta)) (= (source_radii.target rate growth m 0) rate)))
(define-fun $4 () Real (round-down (* (/ 9.0 10.0) (root-below (quotient (raised (source_radii.target rate growth m (- n 1)) (denominator $1)) $2) (- (denominator $1) (* $1 (denominator $1))))) 2))
(assert (=> (not (<= 1.0 delta)) (=> (and (<= 0 (- n 1)) (< (- n 1) (ite (< m 0) 0 m))) (= (source_radii.target rate growth m (+ (- n 1) 1)) (* (/ 9.0 10.0) $4)))))
; the induction hypothesis
(assert (=> (and (<= 0 (- n 1)) (< (- n 1) n)) (=> (and (and (< delta 1.0) (<= 0 (- n 1))) (<= (- n 1) (ite (< m 0) 0 m))) (= (source_radii.target rate growth m (- n 1)) (target rate growth (- n 1))))))
; what is given
(assert (and (and (< delta 1.0) (<= 0 n)) (<= n (ite (< m 0) 0 m))))
; the negated conclusion
(assert (not (= (source_radii.target rate growth m n) (target rate growth n))))
(check-sat)
