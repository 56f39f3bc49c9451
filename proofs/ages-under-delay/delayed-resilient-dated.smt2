; delayed-resilient-dated: in interval q ≥ hops, information dates from t_{q-hops} or later; after a
; stale start, only from interval 2·hops on
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Collection 0)
(declare-fun N () Int)
(declare-fun age (Int Int) Int)
(declare-fun f () Int)
(declare-fun followers () Collection)
(declare-fun hops () Int)
(declare-fun i () Int)
(declare-fun interval (Int) Int)
(declare-fun k () Int)
(declare-fun liars () Collection)
(declare-fun member (Collection Int) Bool)
(declare-fun omega (Int Int) Bool)
(declare-fun refresh () Bool)
(declare-fun stale-start () Bool)
(declare-fun t (Int) Int)
(declare-fun waiting (Int Int) Collection)
; model stale-start
(assert (or (or stale-start refresh) (= f 0)))
; lemma delayed-resilient-spreads
(define-fun $1 () Bool (and (and (<= 0 i) (< i N)) (not (member liars i))))
(define-fun $2 () Bool (< (interval k) (ite stale-start (* 2 hops) hops)))
(define-fun $3 () Bool (member (waiting (ite $2 0 (- (interval k) hops)) hops) i))
(define-fun $4 () Bool (and (and $1 (or (or (or refresh (= f 0)) (= (ite $2 0 (- (interval k) hops)) 0)) (<= hops (ite $2 0 (- (interval k) hops))))) (and (and (<= 0 (ite $2 0 (- (interval k) hops))) (<= 0 hops)) (not $3))))
(define-fun $5 () Bool (and (not (omega (t (+ (ite $2 0 (- (interval k) hops)) hops)) i)) (<= (t (ite $2 0 (- (interval k) hops))) (- (t (+ (ite $2 0 (- (interval k) hops)) hops)) (age (t (+ (ite $2 0 (- (interval k) hops)) hops)) i)))))
(assert (=> $4 $5))
; lemma delayed-resilient-nobody-waits
(assert (=> (<= 0 (ite $2 0 (- (interval k) hops))) (and (<= 0 hops) (not (and (and (<= 0 i) (< i N)) $3)))))
(assert (and (<= 0 hops) (not (and (and (<= 0 i) (< i N)) (member (waiting 0 hops) i)))))
; definition waiting
(assert (= (waiting (ite $2 0 (- (interval k) hops)) 0) followers))
; lemma resilient-source-is-fresh
(assert (=> (and (<= 0 k) $1) (and (or (omega k i) (and (<= 0 (age k i)) (< (age k i) (+ k 1)))) (or (member followers i) (and (not (omega k i)) (= (age k i) 0))))))
; lemma resilient-stays-fresh
(define-fun $6 () Bool (<= 0 (t (+ (ite $2 0 (- (interval k) hops)) hops))))
(assert (=> (and (and (and $1 $6) (<= (t (+ (ite $2 0 (- (interval k) hops)) hops)) k)) $5) (and (not (omega k i)) (<= (t (ite $2 0 (- (interval k) hops))) (- k (age k i))))))
; model intervals
(assert (and (= (t 0) 0) (< (t 0) (t 1))))
; model interval-of
(assert (=> (<= 0 k) (and (and (<= 0 (interval k)) (<= (t (interval k)) k)) (< k (t (+ (interval k) 1))))))
; lemma boundaries-ascend
(assert (=> (and (<= 0 (+ (ite $2 0 (- (interval k) hops)) hops)) (<= (+ (ite $2 0 (- (interval k) hops)) hops) (interval k))) (and $6 (<= (t (+ (ite $2 0 (- (interval k) hops)) hops)) (t (interval k))))))
; what is given
(assert (and $1 (<= 0 k)))
; the negated conclusion
(define-fun $7 () Bool (and (<= 0 hops) (=> (and (<= 0 k) (<= hops (interval k))) (and (not (omega k i)) (<= (ite (= hops 0) k (ite $2 0 (t (- (interval k) hops)))) (- k (age k i)))))))
(assert (not $7))
(check-sat)
