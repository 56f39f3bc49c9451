; carried-shape: `carried` rounds its constant and floor up, and has no floor without a steady input
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun A_factor () Real)
(declare-fun A_rate () Real)
(declare-fun coupling_constant () Real)
(declare-fun coupling_floor () Real)
(declare-fun coupling_rate () Real)
(declare-fun logarithm (Real) Real)
(declare-fun offset () Real)
(declare-fun quotient (Real Real) Real)
(declare-fun raised (Real Real) Real)
(declare-fun rate () Real)
(declare-fun round-up (Real Int) Real)
(declare-fun slope () Real)
(declare-fun source_constant () Real)
(declare-fun source_floor () Real)
(declare-fun source_rate () Real)
(declare-fun steady () Real)
(declare-fun times-power (Real Real Real) Real)
; lemma quotient-sign
(define-fun $1 () Real (quotient coupling_constant (- A_rate coupling_rate)))
(assert (=> (< 0.0 (- A_rate coupling_rate)) (and (and (= (* (- A_rate coupling_rate) $1) coupling_constant) (= (<= 0.0 coupling_constant) (<= 0.0 $1))) (= (<= coupling_constant 0.0) (<= $1 0.0)))))
; lemma log-of-ratio
(define-fun $2 () Bool (and (and (< 0.0 (quotient A_rate source_rate)) (= (logarithm (quotient A_rate source_rate)) (- (logarithm A_rate) (logarithm source_rate)))) (<= 0.0 (logarithm (quotient A_rate source_rate)))))
(assert (=> (and (< 0.0 source_rate) (<= source_rate A_rate)) $2))
; model balls
(define-fun $3 () Real (* (* A_factor (+ source_constant $1)) (raised (quotient A_rate source_rate) offset)))
(define-fun $4 () Real (times-power (* A_factor (+ source_constant $1)) (quotient A_rate source_rate) offset))
(assert (=> (and (<= 0.0 (* A_factor (+ source_constant $1))) (< 0.0 (quotient A_rate source_rate))) (and (<= $3 $4) (or (< 0.0 (* A_factor (+ source_constant $1))) (= $4 0.0)))))
; model rounding
(assert (=> (<= 0.0 $4) (and (<= $4 (round-up $4 3)) (or (< 0.0 $4) (= (round-up $4 3) 0.0)))))
; model balls
(define-fun $5 () Real (+ source_floor (* offset (+ coupling_floor steady))))
(define-fun $6 () Real (* (* A_factor $5) (raised (ite (< A_rate 1.0) 1.0 A_rate) offset)))
(define-fun $7 () Real (times-power (* A_factor $5) (ite (< A_rate 1.0) 1.0 A_rate) offset))
(assert (=> (and (<= 0.0 (* A_factor $5)) (< 0.0 (ite (< A_rate 1.0) 1.0 A_rate))) (and (<= $6 $7) (or (< 0.0 (* A_factor $5)) (= $7 0.0)))))
; model rounding
(assert (=> (<= 0.0 $7) (and (<= $7 (round-up $7 3)) (or (< 0.0 $7) (= (round-up $7 3) 0.0)))))
; model balls
(define-fun $8 () Real (times-power source_rate (quotient A_rate source_rate) slope))
(assert (=> (and (<= 0.0 source_rate) (< 0.0 (quotient A_rate source_rate))) (and (<= (* source_rate (raised (quotient A_rate source_rate) slope)) $8) (or (< 0.0 source_rate) (= $8 0.0)))))
; model rounding
(assert (=> (<= 0.0 $8) (and (<= $8 (round-up $8 0)) (or (< 0.0 $8) (= (round-up $8 0) 0.0)))))
; model real-powers
(define-fun $9 () Bool (and (< 0.0 (raised (quotient A_rate source_rate) offset)) (= (logarithm (raised (quotient A_rate source_rate) offset)) (* offset (logarithm (quotient A_rate source_rate))))))
(assert (=> (< 0.0 (quotient A_rate source_rate)) $9))
(define-fun $10 () Bool (and (< 0.0 (raised (ite (< A_rate 1.0) 1.0 A_rate) offset)) (= (logarithm (raised (ite (< A_rate 1.0) 1.0 A_rate) offset)) (* offset (logarithm (ite (< A_rate 1.0) 1.0 A_rate))))))
(assert (=> (< 0.0 (ite (< A_rate 1.0) 1.0 A_rate)) $10))
; lemma scaling
(define-fun $11 () Bool (<= (* offset 0.0) (* offset (+ coupling_floor steady))))
(define-fun $12 () Bool (<= (* offset (+ coupling_floor steady)) (* offset 0.0)))
(assert (=> (<= 0.0 (+ coupling_floor steady)) (and (=> (<= 0.0 offset) $11) (=> (<= offset 0.0) $12))))
(assert (=> (<= (+ coupling_floor steady) 0.0) (and (=> (<= 0.0 offset) $12) (=> (<= offset 0.0) $11))))
(define-fun $13 () Bool (and (=> (<= 0.0 A_factor) (<= (* A_factor 0.0) (* A_factor (+ source_constant $1)))) (=> (<= A_factor 0.0) (<= (* A_factor (+ source_constant $1)) (* A_factor 0.0)))))
(assert (=> (<= 0.0 (+ source_constant $1)) $13))
(assert (=> (<= 0.0 $5) (and (=> (<= 0.0 A_factor) (<= (* A_factor 0.0) (* A_factor $5))) (=> (<= A_factor 0.0) (<= (* A_factor $5) (* A_factor 0.0))))))
(assert (=> (<= $5 0.0) (and (=> (<= 0.0 A_factor) (<= (* A_factor $5) (* A_factor 0.0))) (=> (<= A_factor 0.0) (<= (* A_factor 0.0) (* A_factor $5))))))
(define-fun $14 () Bool (and (=> (<= 0.0 (* A_factor (+ source_constant $1))) (<= (* (* A_factor (+ source_constant $1)) 0.0) $3)) (=> (<= (* A_factor (+ source_constant $1)) 0.0) (<= $3 (* (* A_factor (+ source_constant $1)) 0.0)))))
(assert (=> (<= 0.0 (raised (quotient A_rate source_rate) offset)) $14))
(assert (=> (<= 0.0 (raised (ite (< A_rate 1.0) 1.0 A_rate) offset)) (and (=> (<= 0.0 (* A_factor $5)) (<= (* (* A_factor $5) 0.0) $6)) (=> (<= (* A_factor $5) 0.0) (<= $6 (* (* A_factor $5) 0.0))))))
; what is given
(define-fun $15 () Bool (and (and (and (<= 0.0 source_constant) (<= 0.0 source_rate)) (<= 0.0 source_floor)) (and (and (<= 0.0 coupling_constant) (<= 0.0 coupling_rate)) (<= 0.0 coupling_floor))))
(assert (and (and (and (and $15 (<= 0.0 steady)) (<= 1.0 A_factor)) (and (and (and (< coupling_rate source_rate) (<= source_rate A_rate)) (<= 0.0 slope)) (<= 0.0 offset))) (< 0.0 rate)))
; the negated conclusion
(define-fun $16 () Bool (and (and (and (and (<= 0.0 $3) (<= 0.0 rate)) (<= 0.0 $6)) (and (<= $3 (round-up $4 3)) (<= $6 (round-up $7 3)))) (=> (and (= source_floor 0.0) (= (+ coupling_floor steady) 0.0)) (= (round-up $7 3) 0.0))))
(assert (not $16))
(check-sat)
