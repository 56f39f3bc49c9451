; deadline-is-least: the deadline of d has come by any step whose oldest date is d or later
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun d () Int)
(declare-fun hops () Int)
(declare-fun interval (Int) Int)
(declare-fun k () Int)
(declare-fun stale-start () Bool)
(declare-fun t (Int) Int)
(declare-fun tight_deadline (Int) Int)
(declare-fun tight_deadline.none (Int) Bool)
; model interval-of
(assert (=> (<= 0 (- d 1)) (and (and (<= 0 (interval (- d 1))) (<= (t (interval (- d 1))) (- d 1))) (< (- d 1) (t (+ (interval (- d 1)) 1))))))
; code tight_deadline
(define-fun $1 () Bool (=> (and (not (= hops 0)) stale-start) (= (tight_deadline d) (t (ite (< (+ (+ (interval (- (+ 0 d) 1)) 1) hops) (* 2 hops)) (* 2 hops) (+ (+ (interval (- (+ 0 d) 1)) 1) hops))))))
(define-fun $2 () Bool (=> (and (not (= hops 0)) (not stale-start)) (= (tight_deadline d) (t (ite (< (+ (+ (interval (- (+ 0 d) 1)) 1) hops) hops) hops (+ (+ (interval (- (+ 0 d) 1)) 1) hops))))))
(assert (and (=> (or (= hops 0) (and (not (= hops 0)) stale-start) (and (not (= hops 0)) (not stale-start))) (= (tight_deadline.none d) false)) (=> (= hops 0) (= (tight_deadline d) (+ 0 d))) $1 $2))
; model interval-of
(assert (=> (<= 0 k) (and (and (<= 0 (interval k)) (<= (t (interval k)) k)) (< k (t (+ (interval k) 1))))))
; lemma boundaries-ascend
(define-fun $3 () Int (ite (< (+ (+ (interval (- d 1)) 1) hops) (ite stale-start (* 2 hops) hops)) (ite stale-start (* 2 hops) hops) (+ (+ (interval (- d 1)) 1) hops)))
(assert (=> (and (<= 0 $3) (<= $3 (interval k))) (and (<= 0 (t $3)) (<= (t $3) (t (interval k))))))
(assert (=> (and (<= 0 (- (interval k) hops)) (<= (- (interval k) hops) (- (+ (interval (- d 1)) 1) 1))) (and (<= 0 (t (- (interval k) hops))) (<= (t (- (interval k) hops)) (t (- (+ (interval (- d 1)) 1) 1))))))
; what is given
(assert (and (and (and (<= 0 hops) (<= 1 d)) (and (<= 0 k) (<= hops (interval k)))) (<= d (ite (= hops 0) k (ite (< (interval k) (ite stale-start (* 2 hops) hops)) 0 (t (- (interval k) hops)))))))
; the negated conclusion
(assert (not (<= (tight_deadline d) k)))
(check-sat)
