; recipe-quotient: the recipe takes a root of λ^q/γ^p, of the degree q - p, where δ̄ = p/q
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun bar () Real)
(declare-fun ceiling (Real) Real)
(declare-fun denominator (Real) Real)
(declare-fun growth () Real)
(declare-fun logarithm (Real) Real)
(declare-fun quotient (Real Real) Real)
(declare-fun raised (Real Real) Real)
(declare-fun target () Real)
; model fractions
(assert (and (and (<= bar (ceiling bar)) (< (ceiling bar) (+ bar 1.0))) (< 0.0 (denominator bar))))
; model real-powers
(assert (=> (< 0.0 target) (and (< 0.0 (raised target (denominator bar))) (= (logarithm (raised target (denominator bar))) (* (denominator bar) (logarithm target))))))
(define-fun $1 () Real (raised (ite (< growth 1.0) 1.0 growth) (* bar (denominator bar))))
(define-fun $2 () Real (* (* bar (denominator bar)) (logarithm (ite (< growth 1.0) 1.0 growth))))
(assert (=> (< 0.0 (ite (< growth 1.0) 1.0 growth)) (and (< 0.0 $1) (= (logarithm $1) $2))))
; lemma quotient-sign
(define-fun $3 () Real (* $1 (quotient (raised target (denominator bar)) $1)))
(define-fun $4 () Bool (and (and (= $3 (raised target (denominator bar))) (= (<= 0.0 (raised target (denominator bar))) (<= 0.0 (quotient (raised target (denominator bar)) $1)))) (= (<= (raised target (denominator bar)) 0.0) (<= (quotient (raised target (denominator bar)) $1) 0.0))))
(assert (=> (< 0.0 $1) $4))
; model logarithms
(define-fun $5 () Bool (< 0.0 (quotient (raised target (denominator bar)) $1)))
(define-fun $6 () Real (logarithm (quotient (raised target (denominator bar)) $1)))
(define-fun $7 () Bool (=> (and (< 0.0 $1) $5) (and (and (< 0.0 $3) (= (logarithm $3) (+ (logarithm $1) $6))) (= (<= $1 (quotient (raised target (denominator bar)) $1)) (<= (logarithm $1) $6)))))
(assert (and (= (logarithm 1.0) 0.0) $7))
; lemma cancelling
(assert (=> (and (< 0.0 (denominator bar)) (<= (* (denominator bar) 1.0) (* (denominator bar) bar))) (<= 1.0 bar)))
; what is given
(assert (and (and (and (< 0.0 target) (< target 1.0)) (<= 0.0 bar)) (< bar 1.0)))
; the negated conclusion
(assert (not (and (and (and $5 (< 0.0 (denominator bar))) (< 0.0 (- (denominator bar) (* bar (denominator bar))))) (= $6 (- (* (denominator bar) (logarithm target)) $2)))))
(check-sat)
