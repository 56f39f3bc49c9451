; driven-ends: `driven` is at least α times that sum
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun F_factor () Real)
(declare-fun F_rate () Real)
(declare-fun drive_constant () Real)
(declare-fun drive_floor () Real)
(declare-fun drive_rate () Real)
(declare-fun k () Int)
(declare-fun nth-power (Real Int) Real)
(declare-fun quotient (Real Real) Real)
(declare-fun round-up (Real Int) Real)
(declare-fun start () Real)
(declare-fun steady () Real)
; lemma quotient-sign
(define-fun $1 () Bool (<= 0.0 (quotient drive_constant (- F_rate drive_rate))))
(define-fun $2 () Bool (<= (quotient drive_constant (- F_rate drive_rate)) 0.0))
(define-fun $3 () Bool (and (and (= (* (- F_rate drive_rate) (quotient drive_constant (- F_rate drive_rate))) drive_constant) (= (<= 0.0 drive_constant) $1)) (= (<= drive_constant 0.0) $2)))
(assert (=> (< 0.0 (- F_rate drive_rate)) $3))
(define-fun $4 () Bool (and (= (* (- 1.0 F_rate) (quotient (+ drive_floor steady) (- 1.0 F_rate))) (+ drive_floor steady)) (= (<= 0.0 (+ drive_floor steady)) (<= 0.0 (quotient (+ drive_floor steady) (- 1.0 F_rate))))))
(assert (=> (< 0.0 (- 1.0 F_rate)) (and $4 (= (<= (+ drive_floor steady) 0.0) (<= (quotient (+ drive_floor steady) (- 1.0 F_rate)) 0.0)))))
; lemma driven-shape
(define-fun $5 () Bool (and (and (and (and (<= 1.0 F_factor) (<= 0.0 start)) (and (and (<= 0.0 drive_constant) (<= 0.0 drive_rate)) (<= 0.0 drive_floor))) (<= 0.0 steady)) (and (< drive_rate F_rate) (< F_rate 1.0))))
(define-fun $6 () Real (+ start (quotient drive_constant (- F_rate drive_rate))))
(define-fun $7 () Real (* F_factor (quotient (+ drive_floor steady) (- 1.0 F_rate))))
(define-fun $8 () Bool (and (and (and (<= 0.0 (* F_factor $6)) (<= 0.0 F_rate)) (<= 0.0 $7)) (and (<= (* F_factor $6) (round-up (* F_factor $6) 4)) (<= $7 (round-up $7 4)))))
(assert (=> $5 (and (and $8 (<= start (round-up (* F_factor $6) 4))) (=> (= (+ drive_floor steady) 0.0) (= (round-up $7 4) 0.0)))))
; lemma curves-ascend
(define-fun $9 () Real (+ (* (round-up (* F_factor $6) 4) (nth-power F_rate k)) (round-up $7 4)))
(assert (=> (and $8 (<= 0 k)) (and (<= 0.0 (+ (* (* F_factor $6) (nth-power F_rate k)) $7)) (<= (+ (* (* F_factor $6) (nth-power F_rate k)) $7) $9))))
; lemma powers-ascend
(assert (=> (and (<= 0.0 drive_rate) (<= 0 k)) (<= 0.0 (nth-power drive_rate k))))
; lemma scaling
(define-fun $10 () Real (* (quotient drive_constant (- F_rate drive_rate)) 0.0))
(define-fun $11 () Real (* (quotient drive_constant (- F_rate drive_rate)) (nth-power drive_rate k)))
(assert (=> (<= 0.0 (nth-power drive_rate k)) (and (=> $1 (<= $10 $11)) (=> $2 (<= $11 $10)))))
(assert (=> (<= 0.0 $11) (and (=> (<= 0.0 F_factor) (<= (* F_factor 0.0) (* F_factor $11))) (=> (<= F_factor 0.0) (<= (* F_factor $11) (* F_factor 0.0))))))
; what is given
(assert (and $5 (<= 0 k)))
; the negated conclusion
(assert (not (<= (* F_factor (+ (- (* $6 (nth-power F_rate k)) $11) (quotient (+ drive_floor steady) (- 1.0 F_rate)))) $9)))
(check-sat)
