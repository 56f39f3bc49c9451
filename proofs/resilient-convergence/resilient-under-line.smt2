; resilient-under-line: a line above the time since the oldest date is above every regular node's
; age
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Collection 0)
(declare-fun N () Int)
(declare-fun age (Int Int) Int)
(declare-fun followers () Collection)
(declare-fun hops () Int)
(declare-fun i () Int)
(declare-fun interval (Int) Int)
(declare-fun k () Int)
(declare-fun liars () Collection)
(declare-fun member (Collection Int) Bool)
(declare-fun offset () Real)
(declare-fun omega (Int Int) Bool)
(declare-fun real (Int) Real)
(declare-fun slope () Real)
(declare-fun stale-start () Bool)
(declare-fun t (Int) Int)
; lemma resilient-dated
(define-fun $1 () Bool (and (and (<= 0 i) (< i N)) (not (member liars i))))
(define-fun $2 () Int (ite (= hops 0) k (ite (< (interval k) (ite stale-start (* 2 hops) hops)) 0 (t (- (interval k) hops)))))
(assert (=> (and $1 (<= 0 k)) (and (<= 0 hops) (=> (and (<= 0 k) (<= hops (interval k))) (and (not (omega k i)) (<= $2 (- k (age k i))))))))
; lemma resilient-source-is-fresh
(assert (=> (and (<= 0 k) $1) (and (or (omega k i) (and (<= 0 (age k i)) (< (age k i) (+ k 1)))) (or (member followers i) (and (not (omega k i)) (= (age k i) 0))))))
; lemma real-order
(define-fun $3 () Int (- k (ite (and (<= 0 k) (<= hops (interval k))) $2 0)))
(define-fun $4 () Real (real (- $3 (- k (ite (omega k i) 0 (- k (age k i)))))))
(assert (=> (and (<= 0 (- k (ite (omega k i) 0 (- k (age k i))))) (<= (- k (ite (omega k i) 0 (- k (age k i)))) $3)) (and (and (<= 0.0 (real (- k (ite (omega k i) 0 (- k (age k i)))))) (<= 0.0 $4)) (= (real $3) (+ (real (- k (ite (omega k i) 0 (- k (age k i))))) $4)))))
; what is given
(assert (and (and $1 (<= 0 k)) (and (and (<= 0.0 slope) (<= 0.0 offset)) (<= (real $3) (+ (* slope (real k)) offset)))))
; the negated conclusion
(assert (not (and (and (<= 0.0 slope) (<= 0.0 offset)) (<= (real (- k (ite (omega k i) 0 (- k (age k i))))) (+ (* slope (real k)) offset)))))
(check-sat)
