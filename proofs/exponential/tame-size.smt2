; tame-size: a vector that is tame within x has ‖v‖ ≤ α·x
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Matrix 0)
(declare-fun M () Matrix)
(declare-fun M_factor () Real)
(declare-fun M_rate () Real)
(declare-fun high () Real)
(declare-fun norm (Real) Real)
(declare-fun nth-power (Real Int) Real)
(declare-fun power (Matrix Real Int) Real)
(declare-fun v () Real)
(declare-fun wild.m (Matrix Real Real Real Real) Int)
; definition wild
(define-fun $1 () Bool (and (<= 0 (wild.m M M_factor M_rate high v)) (< (* (* M_factor (nth-power M_rate (wild.m M M_factor M_rate high v))) high) (norm (power M v (wild.m M M_factor M_rate high v))))))
(assert (=> (< (* (* M_factor (nth-power M_rate 0)) high) (norm (power M v 0))) $1))
; definition power
(assert (= (power M v 0) v))
; definition nth-power
(assert (= (nth-power M_rate 0) 1.0))
; lemma scaling
(define-fun $2 () Bool (<= (* (* M_factor high) (nth-power M_rate 0)) (* (* M_factor high) 1.0)))
(define-fun $3 () Bool (<= (* (* M_factor high) 1.0) (* (* M_factor high) (nth-power M_rate 0))))
(assert (=> (<= (nth-power M_rate 0) 1.0) (and (=> (<= 0.0 (* M_factor high)) $2) (=> (<= (* M_factor high) 0.0) $3))))
(assert (=> (<= 1.0 (nth-power M_rate 0)) (and (=> (<= 0.0 (* M_factor high)) $3) (=> (<= (* M_factor high) 0.0) $2))))
; what is given
(assert (not $1))
; the negated conclusion
(assert (not (<= (norm v) (* M_factor high))))
(check-sat)
