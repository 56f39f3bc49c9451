; recipe-round: `recipe_round` gives λ_(j-1) < ρ_j < r_j ≤ λ_j with γ^δ̄·r_j^(1-δ̄) ≤ λ_j, where r_j
; = ρ_j/0.9
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun bar () Real)
(declare-fun denominator (Real) Real)
(declare-fun growth () Real)
(declare-fun logarithm (Real) Real)
(declare-fun quotient (Real Real) Real)
(declare-fun raised (Real Real) Real)
(declare-fun root-below (Real Real) Real)
(declare-fun round-down (Real Int) Real)
(declare-fun target () Real)
; lemma recipe-quotient
(define-fun $1 () Bool (and (and (and (< 0.0 target) (< target 1.0)) (<= 0.0 bar)) (< bar 1.0)))
(define-fun $2 () Real (quotient (raised target (denominator bar)) (raised (ite (< growth 1.0) 1.0 growth) (* bar (denominator bar)))))
(define-fun $3 () Bool (< 0.0 (- (denominator bar) (* bar (denominator bar)))))
(define-fun $4 () Bool (and (and (and (< 0.0 $2) (< 0.0 (denominator bar))) $3) (= (logarithm $2) (- (* (denominator bar) (logarithm target)) (* (* bar (denominator bar)) (logarithm (ite (< growth 1.0) 1.0 growth)))))))
(assert (=> $1 $4))
; model roots
(define-fun $5 () Real (root-below $2 (- (denominator bar) (* bar (denominator bar)))))
(assert (=> (and (< 0.0 $2) $3) (and (< 0.0 $5) (<= (raised $5 (- (denominator bar) (* bar (denominator bar)))) $2))))
; model rounding-down
(assert (=> (< 0.0 (* $5 (/ 9.0 10.0))) (and (< 0.0 (round-down (* $5 (/ 9.0 10.0)) 2)) (<= (round-down (* $5 (/ 9.0 10.0)) 2) (* $5 (/ 9.0 10.0))))))
; lemma recipe-root
(define-fun $6 () Real (* (round-down (* (/ 9.0 10.0) $5) 2) (/ 10.0 9.0)))
(define-fun $7 () Bool (and (< 0.0 $6) (<= (+ (* bar (logarithm (ite (< growth 1.0) 1.0 growth))) (* (- 1.0 bar) (logarithm $6))) (logarithm target))))
(assert (=> (and (and $1 (< 0.0 $6)) (<= $6 $5)) $7))
; lemma recipe-descends
(assert (=> (and $1 $7) (<= $6 target)))
; what is given
(assert $1)
; the negated conclusion
(define-fun $8 () Real (* (/ 9.0 10.0) (round-down (* (/ 9.0 10.0) $5) 2)))
(assert (not (and (and (and (< 0.0 $8) (< $8 (round-down (* (/ 9.0 10.0) $5) 2))) (<= $6 target)) $7)))
(check-sat)
