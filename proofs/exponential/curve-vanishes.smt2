; curve-vanishes: a bound with the constant 0 is its floor
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun k () Int)
(declare-fun nth-power (Real Int) Real)
(declare-fun one_constant () Real)
(declare-fun one_floor () Real)
(declare-fun one_rate () Real)
; lemma scaling
(define-fun $1 () Bool (<= (* (nth-power one_rate k) one_constant) (* (nth-power one_rate k) 0.0)))
(define-fun $2 () Bool (<= (* (nth-power one_rate k) 0.0) (* (nth-power one_rate k) one_constant)))
(assert (=> (<= one_constant 0.0) (and (=> (<= 0.0 (nth-power one_rate k)) $1) (=> (<= (nth-power one_rate k) 0.0) $2))))
(assert (=> (<= 0.0 one_constant) (and (=> (<= 0.0 (nth-power one_rate k)) $2) (=> (<= (nth-power one_rate k) 0.0) $1))))
; what is given
(assert (= one_constant 0.0))
; the negated conclusion
(assert (not (= (+ (* one_constant (nth-power one_rate k)) one_floor) one_floor)))
(check-sat)
