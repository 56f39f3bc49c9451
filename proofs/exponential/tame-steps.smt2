; tame-steps: if u is tame within x and ‖v‖ ≤ y, then Mu + v is tame within ρx + y
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Matrix 0)
(declare-fun M () Matrix)
(declare-fun M_factor () Real)
(declare-fun M_rate () Real)
(declare-fun added () Real)
(declare-fun low () Real)
(declare-fun next () Real)
(declare-fun norm (Real) Real)
(declare-fun nth-power (Real Int) Real)
(declare-fun power (Matrix Real Int) Real)
(declare-fun stretched.m (Matrix Real Real) Int)
(declare-fun stretched.v (Matrix Real Real) Real)
(declare-fun times (Matrix Real) Real)
(declare-fun u () Real)
(declare-fun v () Real)
(declare-fun wild.m (Matrix Real Real Real Real) Int)
; lemma power-of-step
(define-fun $1 () Int (wild.m M M_factor M_rate next (+ (times M u) v)))
(assert (=> (<= 0 $1) (= (power M (+ (times M u) v) $1) (+ (power M u (+ $1 1)) (power M v $1)))))
; model norm
(define-fun $2 () Real (+ (norm (power M u (+ $1 1))) (norm (power M v $1))))
(assert (and (and (and (= (norm 0.0) 0.0) (<= 0.0 (norm (power M u (+ $1 1))))) (<= (norm (+ (power M u (+ $1 1)) (power M v $1))) $2)) (<= (norm (- (power M u (+ $1 1)) (power M v $1))) $2)))
; definition wild
(define-fun $3 () Bool (and (<= 0 (wild.m M M_factor M_rate low u)) (< (* (* M_factor (nth-power M_rate (wild.m M M_factor M_rate low u))) low) (norm (power M u (wild.m M M_factor M_rate low u))))))
(assert (=> (and (<= 0 (+ $1 1)) (< (* (* M_factor (nth-power M_rate (+ $1 1))) low) (norm (power M u (+ $1 1))))) $3))
; definition stretched
(define-fun $4 () Bool (< (* (* M_factor (nth-power M_rate (stretched.m M M_factor M_rate))) (norm (stretched.v M M_factor M_rate))) (norm (power M (stretched.v M M_factor M_rate) (stretched.m M M_factor M_rate)))))
(assert (=> (and (<= 0 $1) (< (* (* M_factor (nth-power M_rate $1)) (norm v)) (norm (power M v $1)))) (and (<= 0 (stretched.m M M_factor M_rate)) $4)))
; definition nth-power
(assert (= (nth-power M_rate (+ $1 1)) (ite (<= (+ $1 1) 0) 1.0 (* M_rate (nth-power M_rate (- (+ $1 1) 1))))))
; lemma scaling
(define-fun $5 () Real (* (* M_factor low) (* M_rate (nth-power M_rate $1))))
(define-fun $6 () Bool (<= (* (* M_factor low) (nth-power M_rate (+ $1 1))) $5))
(define-fun $7 () Bool (<= $5 (* (* M_factor low) (nth-power M_rate (+ $1 1)))))
(assert (=> (<= (nth-power M_rate (+ $1 1)) (* M_rate (nth-power M_rate $1))) (and (=> (<= 0.0 (* M_factor low)) $6) (=> (<= (* M_factor low) 0.0) $7))))
(assert (=> (<= (* M_rate (nth-power M_rate $1)) (nth-power M_rate (+ $1 1))) (and (=> (<= 0.0 (* M_factor low)) $7) (=> (<= (* M_factor low) 0.0) $6))))
; lemma powers-ascend
(assert (=> (and (<= 0.0 M_rate) (<= 0 $1)) (<= 0.0 (nth-power M_rate $1))))
; lemma scaling
(define-fun $8 () Bool (and (=> (<= 0.0 M_factor) (<= (* M_factor 0.0) (* M_factor (nth-power M_rate $1)))) (=> (<= M_factor 0.0) (<= (* M_factor (nth-power M_rate $1)) (* M_factor 0.0)))))
(assert (=> (<= 0.0 (nth-power M_rate $1)) $8))
(define-fun $9 () Bool (and (=> (<= 0.0 (* M_factor (nth-power M_rate $1))) (<= (* (* M_factor (nth-power M_rate $1)) (norm v)) (* (* M_factor (nth-power M_rate $1)) added))) (=> (<= (* M_factor (nth-power M_rate $1)) 0.0) (<= (* (* M_factor (nth-power M_rate $1)) added) (* (* M_factor (nth-power M_rate $1)) (norm v))))))
(assert (=> (<= (norm v) added) $9))
(define-fun $10 () Real (* (* M_factor (nth-power M_rate $1)) (+ (* M_rate low) added)))
(define-fun $11 () Bool (and (=> (<= 0.0 (* M_factor (nth-power M_rate $1))) (<= $10 (* (* M_factor (nth-power M_rate $1)) next))) (=> (<= (* M_factor (nth-power M_rate $1)) 0.0) (<= (* (* M_factor (nth-power M_rate $1)) next) $10))))
(assert (=> (<= (+ (* M_rate low) added) next) $11))
; what is given
(assert (and (and (and (and (and (<= 1.0 M_factor) (< 0.0 M_rate)) (not (and (<= 0 (stretched.m M M_factor M_rate)) $4))) (not $3)) (<= (norm v) added)) (<= (+ (* M_rate low) added) next)))
; the negated conclusion
(assert (and (<= 0 $1) (< (* (* M_factor (nth-power M_rate $1)) next) (norm (power M (+ (times M u) v) $1)))))
(check-sat)
