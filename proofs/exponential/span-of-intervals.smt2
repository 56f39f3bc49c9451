; span-of-intervals: the oldest date is the start of one of the last max(hops + 1, warm-up)
; intervals
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun hops () Int)
(declare-fun interval (Int) Int)
(declare-fun k () Int)
(declare-fun stale-start () Bool)
(declare-fun t (Int) Int)
; model interval-of
(assert (=> (<= 0 k) (and (and (<= 0 (interval k)) (<= (t (interval k)) k)) (< k (t (+ (interval k) 1))))))
; model intervals
(assert (and (= (t 0) 0) (< (t 0) (t 1))))
; lemma boundaries-ascend
(assert (=> (and (<= 0 (- (interval k) hops)) (<= (- (interval k) hops) (interval k))) (and (<= 0 (t (- (interval k) hops))) (<= (t (- (interval k) hops)) (t (interval k))))))
; what is given
(assert (and (<= 0 hops) (<= 0 k)))
; the negated conclusion
(define-fun $1 () Bool (< (interval k) (ite stale-start (* 2 hops) hops)))
(define-fun $2 () Int (ite (and (<= 0 k) (<= hops (interval k))) (ite (= hops 0) k (ite $1 0 (t (- (interval k) hops)))) 0))
(define-fun $3 () Bool (and (and (and (and (<= 0 $2) (<= $2 k)) (< k (t (+ (interval k) 1)))) (<= 0 (interval k))) (ite (= hops 0) (= $2 k) (= $2 (t (- (+ (interval k) 1) (ite $1 (+ (interval k) 1) (+ hops 1))))))))
(assert (not $3))
(check-sat)
