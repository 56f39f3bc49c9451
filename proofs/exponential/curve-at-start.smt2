; curve-at-start: at step 0 a bound is its constant plus its floor
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun k () Int)
(declare-fun nth-power (Real Int) Real)
(declare-fun one_constant () Real)
(declare-fun one_floor () Real)
(declare-fun one_rate () Real)
; definition nth-power
(assert (= (nth-power one_rate k) (ite (<= k 0) 1.0 (* one_rate (nth-power one_rate (- k 1))))))
; lemma scaling
(define-fun $1 () Bool (<= (* one_constant (nth-power one_rate k)) (* one_constant 1.0)))
(define-fun $2 () Bool (<= (* one_constant 1.0) (* one_constant (nth-power one_rate k))))
(assert (=> (<= (nth-power one_rate k) 1.0) (and (=> (<= 0.0 one_constant) $1) (=> (<= one_constant 0.0) $2))))
(assert (=> (<= 1.0 (nth-power one_rate k)) (and (=> (<= 0.0 one_constant) $2) (=> (<= one_constant 0.0) $1))))
; what is given
(assert (= k 0))
; the negated conclusion
(assert (not (= (+ (* one_constant (nth-power one_rate k)) one_floor) (+ one_constant one_floor))))
(check-sat)
