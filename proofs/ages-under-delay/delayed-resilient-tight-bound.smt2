; delayed-resilient-tight-bound: wherever `AgeLaw.tight_bound` gives a bound, a regular node's age
; is within it
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Collection 0)
(declare-fun N () Int)
(declare-fun age (Int Int) Int)
(declare-fun hops () Int)
(declare-fun i () Int)
(declare-fun interval (Int) Int)
(declare-fun k () Int)
(declare-fun liars () Collection)
(declare-fun member (Collection Int) Bool)
(declare-fun omega (Int Int) Bool)
(declare-fun stale-start () Bool)
(declare-fun t (Int) Int)
(declare-fun tight_bound (Int) Int)
(declare-fun tight_bound.none (Int) Bool)
; lemma delayed-resilient-dated
(define-fun $1 () Bool (and (and (and (<= 0 i) (< i N)) (not (member liars i))) (<= 0 k)))
(define-fun $2 () Int (ite (= hops 0) k (ite (< (interval k) (ite stale-start (* 2 hops) hops)) 0 (t (- (interval k) hops)))))
(assert (=> $1 (and (<= 0 hops) (=> (and (<= 0 k) (<= hops (interval k))) (and (not (omega k i)) (<= $2 (- k (age k i))))))))
; contract tight-formula
(assert (=> (and (<= 0 hops) (<= 0 k)) (and (= (not (tight_bound.none k)) (and (<= 0 k) (<= hops (interval k)))) (=> (and (<= 0 k) (<= hops (interval k))) (= (tight_bound k) (- k $2))))))
; what is given
(assert (and $1 (not (tight_bound.none k))))
; the negated conclusion
(assert (not (and (not (omega k i)) (<= (age k i) (tight_bound k)))))
(check-sat)
