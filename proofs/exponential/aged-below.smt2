; aged-below: at an age of at most s·k + b, r^d·γ^(k-d) ≤ (γ/r)^b·(γ^s·r^(1-s))^k
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun A_rate () Real)
(declare-fun aged (Real Real Int Int) Real)
(declare-fun d () Int)
(declare-fun k () Int)
(declare-fun logarithm (Real) Real)
(declare-fun nth-power (Real Int) Real)
(declare-fun offset () Real)
(declare-fun product (Real Real) Real)
(declare-fun quotient (Real Real) Real)
(declare-fun raised (Real Real) Real)
(declare-fun rate () Real)
(declare-fun real (Int) Real)
(declare-fun slope () Real)
(declare-fun source_rate () Real)
; lemma log-of-aged
(define-fun $1 () Bool (and (< 0.0 source_rate) (<= source_rate A_rate)))
(define-fun $2 () Real (nth-power (quotient A_rate source_rate) (- k d)))
(assert (=> (and $1 (and (<= 0 d) (<= d k))) (and (< 0.0 (aged source_rate A_rate d k)) (= (logarithm (aged source_rate A_rate d k)) (+ (logarithm (nth-power source_rate k)) (logarithm $2))))))
; lemma log-of-ratio
(define-fun $3 () Bool (<= 0.0 (logarithm (quotient A_rate source_rate))))
(assert (=> $1 (and (and (< 0.0 (quotient A_rate source_rate)) (= (logarithm (quotient A_rate source_rate)) (- (logarithm A_rate) (logarithm source_rate)))) $3)))
; lemma log-of-power
(assert (=> (and (< 0.0 source_rate) (<= 0 k)) (and (< 0.0 (nth-power source_rate k)) (= (logarithm (nth-power source_rate k)) (product (real k) (logarithm source_rate))))))
(assert (=> (and (< 0.0 rate) (<= 0 k)) (and (< 0.0 (nth-power rate k)) (= (logarithm (nth-power rate k)) (product (real k) (logarithm rate))))))
(define-fun $4 () Real (product (real (- k d)) (logarithm (quotient A_rate source_rate))))
(assert (=> (and (< 0.0 (quotient A_rate source_rate)) (<= 0 (- k d))) (and (< 0.0 $2) (= (logarithm $2) $4))))
; model real-powers
(define-fun $5 () Bool (< 0.0 (raised (quotient A_rate source_rate) offset)))
(define-fun $6 () Real (logarithm (raised (quotient A_rate source_rate) offset)))
(define-fun $7 () Real (product offset (logarithm (quotient A_rate source_rate))))
(assert (=> (< 0.0 (quotient A_rate source_rate)) (and $5 (= $6 $7))))
; lemma real-order
(assert (=> (<= 0 k) (and (and (<= 0.0 (real k)) (<= 0.0 (real (- k k)))) (= (real k) (+ (real k) (real (- k k)))))))
; lemma exponents
(define-fun $8 () Bool (<= (real (- k d)) (+ (product slope (real k)) offset)))
(define-fun $9 () Bool (<= (+ (logarithm source_rate) (product slope (logarithm (quotient A_rate source_rate)))) (logarithm rate)))
(assert (=> (and (and (and (<= 0.0 (real k)) $3) $8) $9) (<= (+ (product (real k) (logarithm source_rate)) $4) (+ $7 (product (real k) (logarithm rate))))))
; model logarithms
(define-fun $10 () Real (product (raised (quotient A_rate source_rate) offset) (nth-power rate k)))
(define-fun $11 () Bool (and (and (< 0.0 $10) (= (logarithm $10) (+ $6 (logarithm (nth-power rate k))))) (= (<= (raised (quotient A_rate source_rate) offset) (nth-power rate k)) (<= $6 (logarithm (nth-power rate k))))))
(assert (and (= (logarithm 1.0) 0.0) (=> (and $5 (< 0.0 (nth-power rate k))) $11)))
(define-fun $12 () Bool (and (< 0.0 (product (aged source_rate A_rate d k) $10)) (= (logarithm (product (aged source_rate A_rate d k) $10)) (+ (logarithm (aged source_rate A_rate d k)) (logarithm $10)))))
(define-fun $13 () Bool (=> (and (< 0.0 (aged source_rate A_rate d k)) (< 0.0 $10)) (and $12 (= (<= (aged source_rate A_rate d k) $10) (<= (logarithm (aged source_rate A_rate d k)) (logarithm $10))))))
(assert (and (= (logarithm 1.0) 0.0) $13))
; what is given
(assert (and (and (and $1 (and (<= 0 d) (<= d k))) $8) (and (< 0.0 rate) $9)))
; the negated conclusion
(assert (not (<= (aged source_rate A_rate d k) $10)))
(check-sat)
