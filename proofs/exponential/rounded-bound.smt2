; rounded-bound: `rounded` bounds scale·bound, at the same rate
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun factor () Real)
(declare-fun k () Int)
(declare-fun nth-power (Real Int) Real)
(declare-fun one_constant () Real)
(declare-fun one_floor () Real)
(declare-fun one_rate () Real)
(declare-fun round-up (Real Int) Real)
(declare-fun size () Real)
; model rounding
(define-fun $1 () Bool (<= (* factor one_constant) (round-up (* factor one_constant) 3)))
(assert (=> (<= 0.0 (* factor one_constant)) (and $1 (or (< 0.0 (* factor one_constant)) (= (round-up (* factor one_constant) 3) 0.0)))))
(define-fun $2 () Bool (<= (* factor one_floor) (round-up (* factor one_floor) 3)))
(assert (=> (<= 0.0 (* factor one_floor)) (and $2 (or (< 0.0 (* factor one_floor)) (= (round-up (* factor one_floor) 3) 0.0)))))
; lemma scaling
(assert (=> (<= 0.0 one_constant) (and (=> (<= 0.0 factor) (<= (* factor 0.0) (* factor one_constant))) (=> (<= factor 0.0) (<= (* factor one_constant) (* factor 0.0))))))
(assert (=> (<= 0.0 one_floor) (and (=> (<= 0.0 factor) (<= (* factor 0.0) (* factor one_floor))) (=> (<= factor 0.0) (<= (* factor one_floor) (* factor 0.0))))))
(assert (=> (<= one_floor 0.0) (and (=> (<= 0.0 factor) (<= (* factor one_floor) (* factor 0.0))) (=> (<= factor 0.0) (<= (* factor 0.0) (* factor one_floor))))))
(define-fun $3 () Real (+ (* one_constant (nth-power one_rate k)) one_floor))
(assert (=> (<= size $3) (and (=> (<= 0.0 factor) (<= (* factor size) (* factor $3))) (=> (<= factor 0.0) (<= (* factor $3) (* factor size))))))
; lemma curves-ascend
(define-fun $4 () Real (+ (* (* factor one_constant) (nth-power one_rate k)) (* factor one_floor)))
(define-fun $5 () Real (+ (* (round-up (* factor one_constant) 3) (nth-power one_rate k)) (round-up (* factor one_floor) 3)))
(assert (=> (and (and (and (and (<= 0.0 (* factor one_constant)) (<= 0.0 one_rate)) (<= 0.0 (* factor one_floor))) (and $1 $2)) (<= 0 k)) (and (<= 0.0 $4) (<= $4 $5))))
; what is given
(assert (and (and (and (and (<= 0.0 one_constant) (<= 0.0 one_rate)) (<= 0.0 one_floor)) (<= 0.0 factor)) (<= 0 k)))
; the negated conclusion
(define-fun $6 () Bool (and (and (and (and (<= 0.0 (round-up (* factor one_constant) 3)) (<= 0.0 one_rate)) (<= 0.0 (round-up (* factor one_floor) 3))) (and $1 $2)) (=> (<= size $3) (<= (* factor size) $5))))
(assert (not (and $6 (=> (= one_floor 0.0) (= (round-up (* factor one_floor) 3) 0.0)))))
(check-sat)
