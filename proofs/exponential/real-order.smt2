; real-order: natural numbers keep their order and their differences as real ones
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun k () Int)
(declare-fun m () Int)
(declare-fun real (Int) Real)
; definition real
(assert (= (real k) (ite (<= k 0) 0.0 (+ (real (- k 1)) 1.0))))
(assert (= (real m) (ite (<= m 0) 0.0 (+ (real (- m 1)) 1.0))))
(assert (= (real (- k m)) (ite (<= (- k m) 0) 0.0 (+ (real (- (- k m) 1)) 1.0))))
; the induction hypothesis
(assert (=> (and (<= 0 (- k 1)) (< (- k 1) k)) (=> (and (<= 0 m) (<= m (- k 1))) (and (and (<= 0.0 (real m)) (<= 0.0 (real (- (- k 1) m)))) (= (real (- k 1)) (+ (real m) (real (- (- k 1) m))))))))
(define-fun $1 () Bool (=> (and (<= 0 (- m 1)) (<= (- m 1) (- k 1))) (and (and (<= 0.0 (real (- m 1))) (<= 0.0 (real (- (- k 1) (- m 1))))) (= (real (- k 1)) (+ (real (- m 1)) (real (- (- k 1) (- m 1))))))))
(assert (=> (and (<= 0 (- k 1)) (< (- k 1) k)) $1))
; what is given
(assert (and (<= 0 m) (<= m k)))
; the negated conclusion
(assert (not (and (and (<= 0.0 (real m)) (<= 0.0 (real (- k m)))) (= (real k) (+ (real m) (real (- k m)))))))
(check-sat)
