; log-of-ratio: log(γ/r) = log γ - log r ≥ 0 where r ≤ γ
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun A_rate () Real)
(declare-fun logarithm (Real) Real)
(declare-fun quotient (Real Real) Real)
(declare-fun source_rate () Real)
; lemma quotient-sign
(define-fun $1 () Bool (and (and (= (* source_rate (quotient A_rate source_rate)) A_rate) (= (<= 0.0 A_rate) (<= 0.0 (quotient A_rate source_rate)))) (= (<= A_rate 0.0) (<= (quotient A_rate source_rate) 0.0))))
(assert (=> (< 0.0 source_rate) $1))
; model logarithms
(define-fun $2 () Bool (and (< 0.0 (* source_rate (quotient A_rate source_rate))) (= (logarithm (* source_rate (quotient A_rate source_rate))) (+ (logarithm source_rate) (logarithm (quotient A_rate source_rate))))))
(define-fun $3 () Bool (=> (and (< 0.0 source_rate) (< 0.0 (quotient A_rate source_rate))) (and $2 (= (<= source_rate (quotient A_rate source_rate)) (<= (logarithm source_rate) (logarithm (quotient A_rate source_rate)))))))
(assert (and (= (logarithm 1.0) 0.0) $3))
(define-fun $4 () Bool (and (and (< 0.0 (* source_rate A_rate)) (= (logarithm (* source_rate A_rate)) (+ (logarithm source_rate) (logarithm A_rate)))) (= (<= source_rate A_rate) (<= (logarithm source_rate) (logarithm A_rate)))))
(assert (and (= (logarithm 1.0) 0.0) (=> (and (< 0.0 source_rate) (< 0.0 A_rate)) $4)))
; what is given
(assert (and (< 0.0 source_rate) (<= source_rate A_rate)))
; the negated conclusion
(define-fun $5 () Bool (and (and (< 0.0 (quotient A_rate source_rate)) (= (logarithm (quotient A_rate source_rate)) (- (logarithm A_rate) (logarithm source_rate)))) (<= 0.0 (logarithm (quotient A_rate source_rate)))))
(assert (not $5))
(check-sat)
