; delayed-worst-age: in windows of T, no regular node's age is ever above `oldest_age`
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Collection 0)
(declare-fun N () Int)
(declare-fun T () Int)
(declare-fun age (Int Int Int) Int)
(declare-fun everything () Collection)
(declare-fun hops () Int)
(declare-fun i () Int)
(declare-fun interval (Int) Int)
(declare-fun j () Int)
(declare-fun k () Int)
(declare-fun member (Collection Int) Bool)
(declare-fun oldest_age (Int) Int)
(declare-fun oldest_age.none (Int) Bool)
(declare-fun omega (Int Int Int) Bool)
(declare-fun source (Int) Int)
(declare-fun stale-start () Bool)
(declare-fun substates () Int)
(declare-fun t (Int) Int)
(declare-fun without (Collection Int) Collection)
; lemma delayed-dated
(define-fun $1 () Bool (and (and (and (<= 0 j) (< j substates)) (and (<= 0 i) (< i N))) (<= 0 k)))
(define-fun $2 () Int (ite (= hops 0) k (ite (< (interval k) (ite stale-start (* 2 hops) hops)) 0 (t (- (interval k) hops)))))
(assert (=> $1 (and (<= 0 hops) (=> (and (<= 0 k) (<= hops (interval k))) (and (not (omega k i j)) (<= $2 (- k (age k i j))))))))
; lemma delayed-source-is-fresh
(define-fun $3 () Bool (and (or (omega k i j) (and (<= 0 (age k i j)) (< (age k i j) (+ k 1)))) (or (member (without everything (source j)) i) (and (not (omega k i j)) (= (age k i j) 0)))))
(assert (=> (and (and (<= 0 k) (and (<= 0 i) (< i N))) (and (<= 0 j) (< j substates))) $3))
; model interval-of
(assert (=> (<= 0 k) (and (and (<= 0 (interval k)) (<= (t (interval k)) k)) (< k (t (+ (interval k) 1))))))
; contract window-formula
(assert (=> (and (and (<= 0 hops) (<= 0 k)) (< 0 hops)) (and (<= (- k (ite (and (<= 0 k) (<= hops (interval k))) $2 0)) (oldest_age T)) (< (oldest_age T) (* (* 2 hops) T)))))
; code oldest_age
(assert (and (=> (or (= hops 0) (and (not (= hops 0)) stale-start) (and (not (= hops 0)) (not stale-start))) (= (oldest_age.none T) false)) (=> (= hops 0) (= (oldest_age T) 0)) (=> (and (not (= hops 0)) stale-start) (= (oldest_age T) (- (* (* 2 hops) T) 1))) (=> (and (not (= hops 0)) (not stale-start)) (= (oldest_age T) (- (* (+ hops 1) T) 1)))))
; what is given
(assert (and $1 (not (omega k i j))))
; the negated conclusion
(assert (not (<= (age k i j) (oldest_age T))))
(check-sat)
