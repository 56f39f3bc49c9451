; decay-within-envelope: 0 ≤ α·ρ^k ≤ α·ρ^d·γ^(k-d)
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun alpha () Real)
(declare-fun d () Int)
(declare-fun decay (Int) Real)
(declare-fun envelope (Int Int) Real)
(declare-fun gamma () Real)
(declare-fun k () Int)
(declare-fun rho () Real)
; premise rates
(assert (and (and (<= 0.0 alpha) (<= 0.0 rho)) (<= rho gamma)))
; definition decay
(assert (= (decay k) (ite (<= k 0) alpha (* rho (decay (- k 1))))))
; definition envelope
(assert (= (envelope d k) (ite (<= k d) (decay k) (* gamma (envelope d (- k 1))))))
; lemma scaling
(assert (=> (<= 0.0 (decay (- k 1))) (and (=> (<= 0.0 rho) (<= (* rho 0.0) (* rho (decay (- k 1))))) (=> (<= rho 0.0) (<= (* rho (decay (- k 1))) (* rho 0.0))))))
(define-fun $1 () Bool (and (=> (<= 0.0 (decay (- k 1))) (<= (* (decay (- k 1)) rho) (* (decay (- k 1)) gamma))) (=> (<= (decay (- k 1)) 0.0) (<= (* (decay (- k 1)) gamma) (* (decay (- k 1)) rho)))))
(assert (=> (<= rho gamma) $1))
(define-fun $2 () Bool (and (=> (<= 0.0 gamma) (<= (* gamma (decay (- k 1))) (* gamma (envelope d (- k 1))))) (=> (<= gamma 0.0) (<= (* gamma (envelope d (- k 1))) (* gamma (decay (- k 1)))))))
(assert (=> (<= (decay (- k 1)) (envelope d (- k 1))) $2))
; the induction hypothesis
(assert (=> (and (<= 0 (- k 1)) (< (- k 1) k)) (=> (and (<= 0 d) (<= 0 (- k 1))) (and (<= 0.0 (decay (- k 1))) (<= (decay (- k 1)) (envelope d (- k 1)))))))
; what is given
(assert (and (<= 0 d) (<= 0 k)))
; the negated conclusion
(assert (not (and (<= 0.0 (decay k)) (<= (decay k) (envelope d k)))))
(check-sat)
