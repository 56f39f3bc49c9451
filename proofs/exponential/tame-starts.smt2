; tame-starts: if ‖M^m‖ ≤ α·ρ^m and ‖v‖ ≤ x, then v is tame within x: ‖M^m v‖ ≤ α·ρ^m·x for every m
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
(declare-fun stretched.m (Matrix Real Real) Int)
(declare-fun stretched.v (Matrix Real Real) Real)
(declare-fun v () Real)
(declare-fun wild.m (Matrix Real Real Real Real) Int)
; definition stretched
(define-fun $1 () Real (nth-power M_rate (wild.m M M_factor M_rate high v)))
(define-fun $2 () Real (norm (power M v (wild.m M M_factor M_rate high v))))
(define-fun $3 () Bool (< (* (* M_factor (nth-power M_rate (stretched.m M M_factor M_rate))) (norm (stretched.v M M_factor M_rate))) (norm (power M (stretched.v M M_factor M_rate) (stretched.m M M_factor M_rate)))))
(assert (=> (and (<= 0 (wild.m M M_factor M_rate high v)) (< (* (* M_factor $1) (norm v)) $2)) (and (<= 0 (stretched.m M M_factor M_rate)) $3)))
; lemma powers-ascend
(assert (=> (and (<= 0.0 M_rate) (<= 0 (wild.m M M_factor M_rate high v))) (<= 0.0 $1)))
; lemma scaling
(assert (=> (<= 0.0 $1) (and (=> (<= 0.0 M_factor) (<= (* M_factor 0.0) (* M_factor $1))) (=> (<= M_factor 0.0) (<= (* M_factor $1) (* M_factor 0.0))))))
(define-fun $4 () Bool (and (=> (<= 0.0 (* M_factor $1)) (<= (* (* M_factor $1) (norm v)) (* (* M_factor $1) high))) (=> (<= (* M_factor $1) 0.0) (<= (* (* M_factor $1) high) (* (* M_factor $1) (norm v))))))
(assert (=> (<= (norm v) high) $4))
; what is given
(assert (and (and (and (<= 1.0 M_factor) (< 0.0 M_rate)) (not (and (<= 0 (stretched.m M M_factor M_rate)) $3))) (<= (norm v) high)))
; the negated conclusion
(assert (and (<= 0 (wild.m M M_factor M_rate high v)) (< (* (* M_factor $1) high) $2)))
(check-sat)
