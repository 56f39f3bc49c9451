; window-formula: in windows of T, the oldest date is at most (hops + 1)T - 1 steps ago, or 2·hops·T
; - 1 after a stale start
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun T () Int)
(declare-fun hops () Int)
(declare-fun interval (Int) Int)
(declare-fun k () Int)
(declare-fun oldest_age (Int) Int)
(declare-fun oldest_age.none (Int) Bool)
(declare-fun stale-start () Bool)
(declare-fun t (Int) Int)
; code oldest_age
(assert (and (=> (or (= hops 0) (and (not (= hops 0)) stale-start) (and (not (= hops 0)) (not stale-start))) (= (oldest_age.none T) false)) (=> (= hops 0) (= (oldest_age T) 0)) (=> (and (not (= hops 0)) stale-start) (= (oldest_age T) (- (* (* 2 hops) T) 1))) (=> (and (not (= hops 0)) (not stale-start)) (= (oldest_age T) (- (* (+ hops 1) T) 1)))))
; model interval-of
(assert (=> (<= 0 k) (and (and (<= 0 (interval k)) (<= (t (interval k)) k)) (< k (t (+ (interval k) 1))))))
; model intervals
(assert (and (= (t 0) 0) (=> (<= 0 (interval k)) (< (t (interval k)) (t (+ (interval k) 1))))))
; premise windows
(assert (=> (<= 0 (interval k)) (<= (- (t (+ (interval k) 1)) (t (interval k))) T)))
; lemma span-of-windows
(assert (=> (and (<= 0 (+ hops 1)) (<= (+ hops 1) (+ (interval k) 1))) (<= (- (t (+ (interval k) 1)) (t (- (+ (interval k) 1) (+ hops 1)))) (* (+ hops 1) T))))
(assert (=> (<= 0 (+ (interval k) 1)) (<= (- (t (+ (interval k) 1)) (t (- (+ (interval k) 1) (+ (interval k) 1)))) (* (+ (interval k) 1) T))))
; what is given
(assert (and (and (<= 0 hops) (<= 0 k)) (< 0 hops)))
; the negated conclusion
(define-fun $1 () Bool (<= (- k (ite (and (<= 0 k) (<= hops (interval k))) (ite (= hops 0) k (ite (< (interval k) (ite stale-start (* 2 hops) hops)) 0 (t (- (interval k) hops)))) 0)) (oldest_age T)))
(assert (not (and $1 (< (oldest_age T) (* (* 2 hops) T)))))
(check-sat)
