; aged-above: r^k ≤ r^d·γ^(k-d) where r ≤ γ
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun A_rate () Real)
(declare-fun aged (Real Real Int Int) Real)
(declare-fun d () Int)
(declare-fun k () Int)
(declare-fun nth-power (Real Int) Real)
(declare-fun source_rate () Real)
; definition aged
(assert (= (aged source_rate A_rate d k) (ite (<= k d) (nth-power source_rate k) (* A_rate (aged source_rate A_rate d (- k 1))))))
; definition nth-power
(assert (= (nth-power source_rate k) (ite (<= k 0) 1.0 (* source_rate (nth-power source_rate (- k 1))))))
; lemma powers-ascend
(assert (=> (and (<= 0.0 source_rate) (<= 0 (- k 1))) (<= 0.0 (nth-power source_rate (- k 1)))))
; lemma scaling
(define-fun $1 () Bool (and (=> (<= 0.0 (nth-power source_rate (- k 1))) (<= (* (nth-power source_rate (- k 1)) source_rate) (* (nth-power source_rate (- k 1)) A_rate))) (=> (<= (nth-power source_rate (- k 1)) 0.0) (<= (* (nth-power source_rate (- k 1)) A_rate) (* (nth-power source_rate (- k 1)) source_rate)))))
(assert (=> (<= source_rate A_rate) $1))
(define-fun $2 () Bool (<= (nth-power source_rate (- k 1)) (aged source_rate A_rate d (- k 1))))
(define-fun $3 () Bool (and (=> (<= 0.0 A_rate) (<= (* A_rate (nth-power source_rate (- k 1))) (* A_rate (aged source_rate A_rate d (- k 1))))) (=> (<= A_rate 0.0) (<= (* A_rate (aged source_rate A_rate d (- k 1))) (* A_rate (nth-power source_rate (- k 1)))))))
(assert (=> $2 $3))
; the induction hypothesis
(define-fun $4 () Bool (and (< 0.0 source_rate) (<= source_rate A_rate)))
(assert (=> (and (<= 0 (- k 1)) (< (- k 1) k)) (=> (and $4 (and (<= 0 d) (<= d (- k 1)))) $2)))
; what is given
(assert (and $4 (and (<= 0 d) (<= d k))))
; the negated conclusion
(assert (not (<= (nth-power source_rate k) (aged source_rate A_rate d k))))
(check-sat)
