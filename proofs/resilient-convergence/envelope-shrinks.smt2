; envelope-shrinks: at a fixed age, the envelope shrinks by the factor ρ at each step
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
; definition envelope
(assert (= (envelope d k) (ite (<= k d) (decay k) (* gamma (envelope d (- k 1))))))
(assert (= (envelope (+ d 1) (+ k 1)) (ite (<= (+ k 1) (+ d 1)) (decay (+ k 1)) (* gamma (envelope (+ d 1) (- (+ k 1) 1))))))
; definition decay
(assert (= (decay (+ k 1)) (ite (<= (+ k 1) 0) alpha (* rho (decay (- (+ k 1) 1))))))
; the induction hypothesis
(assert (=> (and (<= 0 (- k 1)) (< (- k 1) k)) (=> (and (<= 0 d) (<= d (- k 1))) (= (envelope (+ d 1) (+ (- k 1) 1)) (* rho (envelope d (- k 1)))))))
; what is given
(assert (and (<= 0 d) (<= d k)))
; the negated conclusion
(assert (not (= (envelope (+ d 1) (+ k 1)) (* rho (envelope d k)))))
(check-sat)
