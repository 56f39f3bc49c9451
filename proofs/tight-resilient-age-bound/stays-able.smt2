; stays-able: once nothing older than d is frozen, nothing ever is
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Collection 0)
(declare-fun N () Int)
(declare-fun age (Int Int) Int)
(declare-fun d () Int)
(declare-fun degree (Int Int) Int)
(declare-fun f () Int)
(declare-fun h () Int)
(declare-fun i () Int)
(declare-fun is-source (Int) Bool)
(declare-fun k () Int)
(declare-fun liars () Collection)
(declare-fun listed.size (Int Int Int) Int)
(declare-fun member (Collection Int) Bool)
(declare-fun n () Int)
(declare-fun omega (Int Int) Bool)
(declare-fun refresh () Bool)
(declare-fun sender (Int Int Int) Int)
(declare-fun stored.size (Int Int) Int)
; lemma resilient-age-range
(define-fun $1 () Bool (and (and (<= 0 i) (< i N)) (not (member liars i))))
(assert (=> (and (<= 0 h) $1) (and (= (and (not (omega h i)) (= (age h i) 0)) (is-source i)) (or (omega h i) (and (<= 0 (age h i)) (< (age h i) (+ h 1)))))))
; lemma resilient-stays-fresh
(assert (=> (and (and (and $1 (<= 0 h)) (<= h k)) (and (not (omega h i)) (<= 0 (- h (age h i))))) (and (not (omega k i)) (<= 0 (- k (age k i))))))
; lemma list-shape
(define-fun $2 () Bool (and (and (and (<= 0 (stored.size k i)) (<= (stored.size k i) (listed.size k i 0))) (<= (listed.size k i 0) (+ (* 2 f) 1))) (= (omega k i) (< (stored.size k i) (+ (* 2 f) 1)))))
(assert (=> (and (and (and (<= 0 k) $1) (not (is-source i))) (<= 0 (degree k i))) $2))
; model inbox
(assert (and (<= 0 (degree k i)) (=> (and (<= 0 n) (< n (degree k i))) (and (<= 0 (sender k i n)) (< (sender k i n) N)))))
; what is given
(assert (and (and (and (and (and (<= 0 k) $1) (not (is-source i))) (<= 0 h)) (<= h k)) (or (or (or refresh (= f 0)) (<= d 0)) (not (omega h i)))))
; the negated conclusion
(assert (not (and (or (or (or refresh (= f 0)) (<= d 0)) (not (omega k i))) (or (= (ite (and (omega k i) (not refresh)) (stored.size k i) 0) 0) (<= d 0)))))
(check-sat)
