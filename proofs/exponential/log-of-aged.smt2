; log-of-aged: r^d·γ^(k-d) = r^k·(γ/r)^(k-d)
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun A_rate () Real)
(declare-fun aged (Real Real Int Int) Real)
(declare-fun d () Int)
(declare-fun k () Int)
(declare-fun logarithm (Real) Real)
(declare-fun nth-power (Real Int) Real)
(declare-fun quotient (Real Real) Real)
(declare-fun real (Int) Real)
(declare-fun source_rate () Real)
; definition aged
(assert (= (aged source_rate A_rate d k) (ite (<= k d) (nth-power source_rate k) (* A_rate (aged source_rate A_rate d (- k 1))))))
; lemma log-of-ratio
(define-fun $1 () Bool (and (< 0.0 source_rate) (<= source_rate A_rate)))
(define-fun $2 () Bool (and (and (< 0.0 (quotient A_rate source_rate)) (= (logarithm (quotient A_rate source_rate)) (- (logarithm A_rate) (logarithm source_rate)))) (<= 0.0 (logarithm (quotient A_rate source_rate)))))
(assert (=> $1 $2))
; definition nth-power
(assert (= (nth-power source_rate k) (ite (<= k 0) 1.0 (* source_rate (nth-power source_rate (- k 1))))))
; lemma log-of-power
(assert (=> (and (< 0.0 source_rate) (<= 0 (- k 1))) (and (< 0.0 (nth-power source_rate (- k 1))) (= (logarithm (nth-power source_rate (- k 1))) (* (real (- k 1)) (logarithm source_rate))))))
(assert (=> (and (< 0.0 source_rate) (<= 0 k)) (and (< 0.0 (nth-power source_rate k)) (= (logarithm (nth-power source_rate k)) (* (real k) (logarithm source_rate))))))
; model logarithms
(define-fun $3 () Bool (and (< 0.0 (* source_rate (nth-power source_rate (- k 1)))) (= (logarithm (* source_rate (nth-power source_rate (- k 1)))) (+ (logarithm source_rate) (logarithm (nth-power source_rate (- k 1)))))))
(define-fun $4 () Bool (=> (and (< 0.0 source_rate) (< 0.0 (nth-power source_rate (- k 1)))) (and $3 (= (<= source_rate (nth-power source_rate (- k 1))) (<= (logarithm source_rate) (logarithm (nth-power source_rate (- k 1))))))))
(assert (and (= (logarithm 1.0) 0.0) $4))
; definition nth-power
(define-fun $5 () Real (nth-power (quotient A_rate source_rate) (- k d)))
(assert (= $5 (ite (<= (- k d) 0) 1.0 (* (quotient A_rate source_rate) (nth-power (quotient A_rate source_rate) (- (- k d) 1))))))
; lemma log-of-power
(define-fun $6 () Real (nth-power (quotient A_rate source_rate) (- (- k 1) d)))
(assert (=> (and (< 0.0 (quotient A_rate source_rate)) (<= 0 (- (- k 1) d))) (and (< 0.0 $6) (= (logarithm $6) (* (real (- (- k 1) d)) (logarithm (quotient A_rate source_rate)))))))
; model logarithms
(define-fun $7 () Bool (and (< 0.0 (* (quotient A_rate source_rate) $6)) (= (logarithm (* (quotient A_rate source_rate) $6)) (+ (logarithm (quotient A_rate source_rate)) (logarithm $6)))))
(define-fun $8 () Bool (=> (and (< 0.0 (quotient A_rate source_rate)) (< 0.0 $6)) (and $7 (= (<= (quotient A_rate source_rate) $6) (<= (logarithm (quotient A_rate source_rate)) (logarithm $6))))))
(assert (and (= (logarithm 1.0) 0.0) $8))
(define-fun $9 () Bool (and (< 0.0 (* A_rate (aged source_rate A_rate d (- k 1)))) (= (logarithm (* A_rate (aged source_rate A_rate d (- k 1)))) (+ (logarithm A_rate) (logarithm (aged source_rate A_rate d (- k 1)))))))
(define-fun $10 () Bool (=> (and (< 0.0 A_rate) (< 0.0 (aged source_rate A_rate d (- k 1)))) (and $9 (= (<= A_rate (aged source_rate A_rate d (- k 1))) (<= (logarithm A_rate) (logarithm (aged source_rate A_rate d (- k 1))))))))
(assert (and (= (logarithm 1.0) 0.0) $10))
; the induction hypothesis
(define-fun $11 () Bool (and (< 0.0 (aged source_rate A_rate d (- k 1))) (= (logarithm (aged source_rate A_rate d (- k 1))) (+ (logarithm (nth-power source_rate (- k 1))) (logarithm $6)))))
(assert (=> (and (<= 0 (- k 1)) (< (- k 1) k)) (=> (and $1 (and (<= 0 d) (<= d (- k 1)))) $11)))
; what is given
(assert (and $1 (and (<= 0 d) (<= d k))))
; the negated conclusion
(assert (not (and (< 0.0 (aged source_rate A_rate d k)) (= (logarithm (aged source_rate A_rate d k)) (+ (logarithm (nth-power source_rate k)) (logarithm $5))))))
(check-sat)
