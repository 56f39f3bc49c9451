; delayed-resilient-worst-age: in windows of T, no regular node's age is ever above `oldest_age`
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Collection 0)
(declare-fun N () Int)
(declare-fun T () Int)
(declare-fun age (Int Int) Int)
(declare-fun followers () Collection)
(declare-fun hops () Int)
(declare-fun i () Int)
(declare-fun interval (Int) Int)
(declare-fun k () Int)
(declare-fun liars () Collection)
(declare-fun member (Collection Int) Bool)
(declare-fun oldest_age (Int) Int)
(declare-fun oldest_age.none (Int) Bool)
(declare-fun omega (Int Int) Bool)
(declare-fun stale-start () Bool)
(declare-fun t (Int) Int)
; lemma delayed-resilient-dated
(define-fun $1 () Bool (and (and (<= 0 i) (< i N)) (not (member liars i))))
(define-fun $2 () Int (ite (= hops 0) k (ite (< (interval k) (ite stale-start (* 2 hops) hops)) 0 (t (- (interval k) hops)))))
(assert (=> (and $1 (<= 0 k)) (and (<= 0 hops) (=> (and (<= 0 k) (<= hops (interval k))) (and (not (omega k i)) (<= $2 (- k (age k i))))))))
; lemma resilient-source-is-fresh
(assert (=> (and (<= 0 k) $1) (and (or (omega k i) (and (<= 0 (age k i)) (< (age k i) (+ k 1)))) (or (member followers i) (and (not (omega k i)) (= (age k i) 0))))))
; model interval-of
(assert (=> (<= 0 k) (and (and (<= 0 (interval k)) (<= (t (interval k)) k)) (< k (t (+ (interval k) 1))))))
; contract window-formula
(assert (=> (and (and (<= 0 hops) (<= 0 k)) (< 0 hops)) (and (<= (- k (ite (and (<= 0 k) (<= hops (interval k))) $2 0)) (oldest_age T)) (< (oldest_age T) (* (* 2 hops) T)))))
; code oldest_age
(assert (and (=> (or (= hops 0) (and (not (= hops 0)) stale-start) (and (not (= hops 0)) (not stale-start))) (= (oldest_age.none T) false)) (=> (= hops 0) (= (oldest_age T) 0)) (=> (and (not (= hops 0)) stale-start) (= (oldest_age T) (- (* (* 2 hops) T) 1))) (=> (and (not (= hops 0)) (not stale-start)) (= (oldest_age T) (- (* (+ hops 1) T) 1)))))
; what is given
(assert (and (and $1 (<= 0 k)) (not (omega k i))))
; the negated conclusion
(assert (not (<= (age k i) (oldest_age T))))
(check-sat)
