; recipe-descends: and such a rate is at most λ
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun bar () Real)
(declare-fun growth () Real)
(declare-fun logarithm (Real) Real)
(declare-fun r_ () Real)
(declare-fun target () Real)
; model logarithms
(define-fun $1 () Bool (and (< 0.0 (* 1.0 (ite (< growth 1.0) 1.0 growth))) (= (logarithm (* 1.0 (ite (< growth 1.0) 1.0 growth))) (+ (logarithm 1.0) (logarithm (ite (< growth 1.0) 1.0 growth))))))
(define-fun $2 () Bool (=> (< 0.0 (ite (< growth 1.0) 1.0 growth)) (and $1 (= (<= 1.0 (ite (< growth 1.0) 1.0 growth)) (<= (logarithm 1.0) (logarithm (ite (< growth 1.0) 1.0 growth)))))))
(assert (and (= (logarithm 1.0) 0.0) $2))
(define-fun $3 () Bool (and (and (< 0.0 (* target 1.0)) (= (logarithm (* target 1.0)) (+ (logarithm target) (logarithm 1.0)))) (= (<= target 1.0) (<= (logarithm target) (logarithm 1.0)))))
(assert (and (= (logarithm 1.0) 0.0) (=> (< 0.0 target) $3)))
(define-fun $4 () Bool (=> (and (< 0.0 r_) (< 0.0 target)) (and (and (< 0.0 (* r_ target)) (= (logarithm (* r_ target)) (+ (logarithm r_) (logarithm target)))) (= (<= r_ target) (<= (logarithm r_) (logarithm target))))))
(assert (and (= (logarithm 1.0) 0.0) $4))
; lemma scaling
(define-fun $5 () Real (* bar (logarithm (ite (< growth 1.0) 1.0 growth))))
(assert (=> (<= (logarithm target) (logarithm (ite (< growth 1.0) 1.0 growth))) (and (=> (<= 0.0 bar) (<= (* bar (logarithm target)) $5)) (=> (<= bar 0.0) (<= $5 (* bar (logarithm target)))))))
; lemma cancelling
(assert (=> (and (< 0.0 (- 1.0 bar)) (<= (* (- 1.0 bar) (logarithm r_)) (* (- 1.0 bar) (logarithm target)))) (<= (logarithm r_) (logarithm target))))
; what is given
(assert (and (and (and (and (< 0.0 target) (< target 1.0)) (<= 0.0 bar)) (< bar 1.0)) (and (< 0.0 r_) (<= (+ $5 (* (- 1.0 bar) (logarithm r_))) (logarithm target)))))
; the negated conclusion
(assert (not (<= r_ target)))
(check-sat)
