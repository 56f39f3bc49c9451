; exponents: m ≤ s·k + b and x + s·y ≤ z give k·x + m·y ≤ b·y + k·z, where k and y are not negative
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun age () Real)
(declare-fun log_r () Real)
(declare-fun log_rate () Real)
(declare-fun log_ratio () Real)
(declare-fun now () Real)
(declare-fun offset () Real)
(declare-fun slope () Real)
; lemma scaling
(define-fun $1 () Bool (and (=> (<= 0.0 log_ratio) (<= (* log_ratio age) (* log_ratio (+ (* slope now) offset)))) (=> (<= log_ratio 0.0) (<= (* log_ratio (+ (* slope now) offset)) (* log_ratio age)))))
(assert (=> (<= age (+ (* slope now) offset)) $1))
(define-fun $2 () Bool (and (=> (<= 0.0 now) (<= (* now (+ log_r (* slope log_ratio))) (* now log_rate))) (=> (<= now 0.0) (<= (* now log_rate) (* now (+ log_r (* slope log_ratio)))))))
(assert (=> (<= (+ log_r (* slope log_ratio)) log_rate) $2))
; what is given
(assert (and (and (and (<= 0.0 now) (<= 0.0 log_ratio)) (<= age (+ (* slope now) offset))) (<= (+ log_r (* slope log_ratio)) log_rate)))
; the negated conclusion
(assert (not (<= (+ (* now log_r) (* age log_ratio)) (+ (* offset log_ratio) (* now log_rate)))))
(check-sat)
