; resilient-paper-bound: from t_hops on, a regular node's age is within `AgeLaw.paper_bound`, and so
; within 2·hops·g(k)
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
(declare-fun paper_bound (Int) Int)
(declare-fun paper_bound.none (Int) Bool)
(declare-fun stale-start () Bool)
(declare-fun t (Int) Int)
; lemma resilient-dated
(define-fun $1 () Int (ite (= hops 0) k (ite (< (interval k) (ite stale-start (* 2 hops) hops)) 0 (t (- (interval k) hops)))))
(assert (=> (and (and (and (<= 0 i) (< i N)) (not (member liars i))) (<= 0 k)) (and (<= 0 hops) (=> (and (<= 0 k) (<= hops (interval k))) (and (not (omega k i)) (<= $1 (- k (age k i))))))))
; lemma reached-by
(assert (=> (and (<= 0 hops) (<= 0 k)) (= (<= hops (interval k)) (<= (t hops) k))))
; contract paper-formula
(define-fun $2 () Bool (<= (paper_bound k) (* (* 2 hops) (- (t (+ (interval k) 1)) (t (interval k))))))
(assert (=> (and (<= 0 hops) (<= 0 k)) (and (= (not (paper_bound.none k)) (and (<= 0 k) (<= hops (interval k)))) (=> (and (<= 0 k) (<= hops (interval k))) (and (<= (- k $1) (paper_bound k)) $2)))))
; what is given
(assert (and (and (and (<= 0 i) (< i N)) (not (member liars i))) (<= 0 k)))
; the negated conclusion
(assert (not (and (= (not (paper_bound.none k)) (<= (t hops) k)) (=> (not (paper_bound.none k)) (and (and (not (omega k i)) (<= (age k i) (paper_bound k))) $2)))))
(check-sat)
