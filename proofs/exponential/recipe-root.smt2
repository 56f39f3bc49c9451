; recipe-root: so any rate r up to that root has γ^δ̄·r^(1-δ̄) ≤ λ
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun bar () Real)
(declare-fun denominator (Real) Real)
(declare-fun growth () Real)
(declare-fun logarithm (Real) Real)
(declare-fun quotient (Real Real) Real)
(declare-fun r_ () Real)
(declare-fun raised (Real Real) Real)
(declare-fun root-below (Real Real) Real)
(declare-fun target () Real)
; lemma recipe-quotient
(define-fun $1 () Bool (and (and (and (< 0.0 target) (< target 1.0)) (<= 0.0 bar)) (< bar 1.0)))
(define-fun $2 () Real (quotient (raised target (denominator bar)) (raised (ite (< growth 1.0) 1.0 growth) (* bar (denominator bar)))))
(define-fun $3 () Bool (< 0.0 (- (denominator bar) (* bar (denominator bar)))))
(define-fun $4 () Bool (and (and (and (< 0.0 $2) (< 0.0 (denominator bar))) $3) (= (logarithm $2) (- (* (denominator bar) (logarithm target)) (* (* bar (denominator bar)) (logarithm (ite (< growth 1.0) 1.0 growth)))))))
(assert (=> $1 $4))
; model roots
(define-fun $5 () Real (root-below $2 (- (denominator bar) (* bar (denominator bar)))))
(define-fun $6 () Real (raised $5 (- (denominator bar) (* bar (denominator bar)))))
(assert (=> (and (< 0.0 $2) $3) (and (< 0.0 $5) (<= $6 $2))))
; model real-powers
(define-fun $7 () Real (* (- (denominator bar) (* bar (denominator bar))) (logarithm $5)))
(assert (=> (< 0.0 $5) (and (< 0.0 $6) (= (logarithm $6) $7))))
; model logarithms
(define-fun $8 () Bool (=> (and (< 0.0 $6) (< 0.0 $2)) (and (and (< 0.0 (* $6 $2)) (= (logarithm (* $6 $2)) (+ (logarithm $6) (logarithm $2)))) (= (<= $6 $2) (<= (logarithm $6) (logarithm $2))))))
(assert (and (= (logarithm 1.0) 0.0) $8))
(define-fun $9 () Bool (=> (and (< 0.0 r_) (< 0.0 $5)) (and (and (< 0.0 (* r_ $5)) (= (logarithm (* r_ $5)) (+ (logarithm r_) (logarithm $5)))) (= (<= r_ $5) (<= (logarithm r_) (logarithm $5))))))
(assert (and (= (logarithm 1.0) 0.0) $9))
; lemma scaling
(define-fun $10 () Real (* (- (denominator bar) (* bar (denominator bar))) (logarithm r_)))
(assert (=> (<= (logarithm r_) (logarithm $5)) (and (=> (<= 0.0 (- (denominator bar) (* bar (denominator bar)))) (<= $10 $7)) (=> (<= (- (denominator bar) (* bar (denominator bar))) 0.0) (<= $7 $10)))))
; lemma cancelling
(define-fun $11 () Real (+ (* bar (logarithm (ite (< growth 1.0) 1.0 growth))) (* (- 1.0 bar) (logarithm r_))))
(assert (=> (and (< 0.0 (denominator bar)) (<= (* (denominator bar) $11) (* (denominator bar) (logarithm target)))) (<= $11 (logarithm target))))
; what is given
(assert (and (and $1 (< 0.0 r_)) (<= r_ $5)))
; the negated conclusion
(assert (not (and (< 0.0 r_) (<= $11 (logarithm target)))))
(check-sat)
