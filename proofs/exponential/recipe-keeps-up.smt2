; recipe-keeps-up: so λ is a rate that `carried` may take, at the slope δ̄
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun bar () Real)
(declare-fun growth () Real)
(declare-fun logarithm (Real) Real)
(declare-fun quotient (Real Real) Real)
(declare-fun r_ () Real)
(declare-fun target () Real)
; lemma scaling
(define-fun $1 () Real (logarithm (quotient (ite (< growth 1.0) 1.0 growth) r_)))
(define-fun $2 () Real (- (logarithm (ite (< growth 1.0) 1.0 growth)) (logarithm r_)))
(assert (=> (<= $1 $2) (and (=> (<= 0.0 bar) (<= (* bar $1) (* bar $2))) (=> (<= bar 0.0) (<= (* bar $2) (* bar $1))))))
(assert (=> (<= $2 $1) (and (=> (<= 0.0 bar) (<= (* bar $2) (* bar $1))) (=> (<= bar 0.0) (<= (* bar $1) (* bar $2))))))
; what is given
(assert (and (and (< 0.0 r_) (<= (+ (* bar (logarithm (ite (< growth 1.0) 1.0 growth))) (* (- 1.0 bar) (logarithm r_))) (logarithm target))) (= $1 $2)))
; the negated conclusion
(assert (not (<= (+ (logarithm r_) (* bar $1)) (logarithm target))))
(check-sat)
