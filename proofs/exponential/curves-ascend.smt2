; curves-ascend: a bound with a greater constant, rate and floor is greater at every step
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun k () Int)
(declare-fun nth-power (Real Int) Real)
(declare-fun one_constant () Real)
(declare-fun one_floor () Real)
(declare-fun one_rate () Real)
(declare-fun other_constant () Real)
(declare-fun other_floor () Real)
(declare-fun other_rate () Real)
; lemma powers-ascend
(define-fun $1 () Bool (<= (nth-power one_rate k) (nth-power other_rate k)))
(assert (=> (and (and (<= 0.0 one_rate) (<= one_rate other_rate)) (<= 0 k)) (and (<= 0.0 (nth-power one_rate k)) $1)))
; lemma scaling
(define-fun $2 () Bool (and (=> (<= 0.0 one_constant) (<= (* one_constant 0.0) (* one_constant (nth-power one_rate k)))) (=> (<= one_constant 0.0) (<= (* one_constant (nth-power one_rate k)) (* one_constant 0.0)))))
(assert (=> (<= 0.0 (nth-power one_rate k)) $2))
(define-fun $3 () Bool (and (=> (<= 0.0 one_constant) (<= (* one_constant (nth-power one_rate k)) (* one_constant (nth-power other_rate k)))) (=> (<= one_constant 0.0) (<= (* one_constant (nth-power other_rate k)) (* one_constant (nth-power one_rate k))))))
(assert (=> $1 $3))
(define-fun $4 () Bool (and (=> (<= 0.0 (nth-power other_rate k)) (<= (* (nth-power other_rate k) one_constant) (* (nth-power other_rate k) other_constant))) (=> (<= (nth-power other_rate k) 0.0) (<= (* (nth-power other_rate k) other_constant) (* (nth-power other_rate k) one_constant)))))
(assert (=> (<= one_constant other_constant) $4))
; what is given
(define-fun $5 () Bool (and (and (and (<= 0.0 one_constant) (<= 0.0 one_rate)) (<= 0.0 one_floor)) (and (<= one_constant other_constant) (and (<= one_rate other_rate) (<= one_floor other_floor)))))
(assert (and $5 (<= 0 k)))
; the negated conclusion
(define-fun $6 () Real (+ (* one_constant (nth-power one_rate k)) one_floor))
(assert (not (and (<= 0.0 $6) (<= $6 (+ (* other_constant (nth-power other_rate k)) other_floor)))))
(check-sat)
