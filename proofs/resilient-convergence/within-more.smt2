; within-more: what is within a bound is within a greater one
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun coordinate (Real Int) Real)
(declare-fun dimension () Int)
(declare-fun exceeds.c (Real Real) Int)
(declare-fun high () Real)
(declare-fun low () Real)
(declare-fun v () Real)
; definition exceeds
(define-fun $1 () Bool (and (<= 0 (exceeds.c high v)) (< (exceeds.c high v) dimension)))
(define-fun $2 () Bool (and (and (<= 0 (exceeds.c low v)) (< (exceeds.c low v) dimension)) (or (< low (coordinate v (exceeds.c low v))) (< (coordinate v (exceeds.c low v)) (- 0.0 low)))))
(assert (=> (and $1 (or (< low (coordinate v (exceeds.c high v))) (< (coordinate v (exceeds.c high v)) (- 0.0 low)))) $2))
; what is given
(assert (and (not $2) (<= low high)))
; the negated conclusion
(assert (and $1 (or (< high (coordinate v (exceeds.c high v))) (< (coordinate v (exceeds.c high v)) (- 0.0 high)))))
(check-sat)
