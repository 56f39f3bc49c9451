; driven-shape: `driven` starts at the initial error or above, and has no floor without a steady
; input
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun F_factor () Real)
(declare-fun F_rate () Real)
(declare-fun drive_constant () Real)
(declare-fun drive_floor () Real)
(declare-fun drive_rate () Real)
(declare-fun quotient (Real Real) Real)
(declare-fun round-up (Real Int) Real)
(declare-fun start () Real)
(declare-fun steady () Real)
; lemma quotient-sign
(define-fun $1 () Bool (and (= (* (- F_rate drive_rate) (quotient drive_constant (- F_rate drive_rate))) drive_constant) (= (<= 0.0 drive_constant) (<= 0.0 (quotient drive_constant (- F_rate drive_rate))))))
(assert (=> (< 0.0 (- F_rate drive_rate)) (and $1 (= (<= drive_constant 0.0) (<= (quotient drive_constant (- F_rate drive_rate)) 0.0)))))
(define-fun $2 () Bool (<= 0.0 (quotient (+ drive_floor steady) (- 1.0 F_rate))))
(define-fun $3 () Bool (<= (quotient (+ drive_floor steady) (- 1.0 F_rate)) 0.0))
(define-fun $4 () Bool (and (and (= (* (- 1.0 F_rate) (quotient (+ drive_floor steady) (- 1.0 F_rate))) (+ drive_floor steady)) (= (<= 0.0 (+ drive_floor steady)) $2)) (= (<= (+ drive_floor steady) 0.0) $3)))
(assert (=> (< 0.0 (- 1.0 F_rate)) $4))
; model rounding
(define-fun $5 () Real (+ start (quotient drive_constant (- F_rate drive_rate))))
(define-fun $6 () Bool (<= (* F_factor $5) (round-up (* F_factor $5) 4)))
(assert (=> (<= 0.0 (* F_factor $5)) (and $6 (or (< 0.0 (* F_factor $5)) (= (round-up (* F_factor $5) 4) 0.0)))))
(define-fun $7 () Real (* F_factor (quotient (+ drive_floor steady) (- 1.0 F_rate))))
(assert (=> (<= 0.0 $7) (and (<= $7 (round-up $7 4)) (or (< 0.0 $7) (= (round-up $7 4) 0.0)))))
; lemma scaling
(assert (=> (<= 1.0 F_factor) (and (=> (<= 0.0 $5) (<= (* $5 1.0) (* $5 F_factor))) (=> (<= $5 0.0) (<= (* $5 F_factor) (* $5 1.0))))))
(assert (=> $2 (and (=> (<= 0.0 F_factor) (<= (* F_factor 0.0) $7)) (=> (<= F_factor 0.0) (<= $7 (* F_factor 0.0))))))
(assert (=> $3 (and (=> (<= 0.0 F_factor) (<= $7 (* F_factor 0.0))) (=> (<= F_factor 0.0) (<= (* F_factor 0.0) $7)))))
; what is given
(assert (and (and (and (and (<= 1.0 F_factor) (<= 0.0 start)) (and (and (<= 0.0 drive_constant) (<= 0.0 drive_rate)) (<= 0.0 drive_floor))) (<= 0.0 steady)) (and (< drive_rate F_rate) (< F_rate 1.0))))
; the negated conclusion
(define-fun $8 () Bool (and (and (and (and (and (<= 0.0 (* F_factor $5)) (<= 0.0 F_rate)) (<= 0.0 $7)) (and $6 (<= $7 (round-up $7 4)))) (<= start (round-up (* F_factor $5) 4))) (=> (= (+ drive_floor steady) 0.0) (= (round-up $7 4) 0.0))))
(assert (not $8))
(check-sat)
