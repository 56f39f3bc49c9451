; powers-ascend: 0 ≤ a^k ≤ b^k where 0 ≤ a ≤ b
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun high () Real)
(declare-fun k () Int)
(declare-fun low () Real)
(declare-fun nth-power (Real Int) Real)
; definition nth-power
(assert (= (nth-power low k) (ite (<= k 0) 1.0 (* low (nth-power low (- k 1))))))
(assert (= (nth-power high k) (ite (<= k 0) 1.0 (* high (nth-power high (- k 1))))))
; lemma scaling
(assert (=> (<= 0.0 (nth-power low (- k 1))) (and (=> (<= 0.0 low) (<= (* low 0.0) (* low (nth-power low (- k 1))))) (=> (<= low 0.0) (<= (* low (nth-power low (- k 1))) (* low 0.0))))))
(define-fun $1 () Bool (<= (nth-power low (- k 1)) (nth-power high (- k 1))))
(define-fun $2 () Bool (and (=> (<= 0.0 low) (<= (* low (nth-power low (- k 1))) (* low (nth-power high (- k 1))))) (=> (<= low 0.0) (<= (* low (nth-power high (- k 1))) (* low (nth-power low (- k 1)))))))
(assert (=> $1 $2))
(define-fun $3 () Bool (and (=> (<= 0.0 (nth-power high (- k 1))) (<= (* (nth-power high (- k 1)) low) (* (nth-power high (- k 1)) high))) (=> (<= (nth-power high (- k 1)) 0.0) (<= (* (nth-power high (- k 1)) high) (* (nth-power high (- k 1)) low)))))
(assert (=> (<= low high) $3))
; the induction hypothesis
(assert (=> (and (<= 0 (- k 1)) (< (- k 1) k)) (=> (and (and (<= 0.0 low) (<= low high)) (<= 0 (- k 1))) (and (<= 0.0 (nth-power low (- k 1))) $1))))
; what is given
(assert (and (and (<= 0.0 low) (<= low high)) (<= 0 k)))
; the negated conclusion
(assert (not (and (<= 0.0 (nth-power low k)) (<= (nth-power low k) (nth-power high k)))))
(check-sat)
