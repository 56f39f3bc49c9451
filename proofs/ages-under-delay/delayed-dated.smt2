; delayed-dated: in interval q ≥ hops, information dates from t_{q-hops} or later; after a stale
; start, only from interval 2·hops on
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Collection 0)
(declare-fun N () Int)
(declare-fun age (Int Int Int) Int)
(declare-fun everything () Collection)
(declare-fun hops () Int)
(declare-fun i () Int)
(declare-fun interval (Int) Int)
(declare-fun j () Int)
(declare-fun k () Int)
(declare-fun member (Collection Int) Bool)
(declare-fun omega (Int Int Int) Bool)
(declare-fun source (Int) Int)
(declare-fun stale-start () Bool)
(declare-fun substates () Int)
(declare-fun t (Int) Int)
(declare-fun waiting (Int Int Int) Collection)
(declare-fun without (Collection Int) Collection)
; lemma delayed-spreads
(define-fun $1 () Bool (and (and (<= 0 j) (< j substates)) (and (<= 0 i) (< i N))))
(define-fun $2 () Bool (< (interval k) (ite stale-start (* 2 hops) hops)))
(define-fun $3 () Bool (member (waiting j (ite $2 0 (- (interval k) hops)) hops) i))
(define-fun $4 () Bool (and (not (omega (t (+ (ite $2 0 (- (interval k) hops)) hops)) i j)) (<= (t (ite $2 0 (- (interval k) hops))) (- (t (+ (ite $2 0 (- (interval k) hops)) hops)) (age (t (+ (ite $2 0 (- (interval k) hops)) hops)) i j)))))
(assert (=> (and $1 (and (and (<= 0 (ite $2 0 (- (interval k) hops))) (<= 0 hops)) (not $3))) $4))
; lemma delayed-nobody-waits
(assert (=> (and (and (<= 0 j) (< j substates)) (<= 0 (ite $2 0 (- (interval k) hops)))) (and (<= 0 hops) (not (and (and (<= 0 i) (< i N)) $3)))))
(assert (=> (and (<= 0 j) (< j substates)) (and (<= 0 hops) (not (and (and (<= 0 i) (< i N)) (member (waiting j 0 hops) i))))))
; definition waiting
(assert (= (waiting j (ite $2 0 (- (interval k) hops)) 0) (without everything (source j))))
; lemma delayed-source-is-fresh
(define-fun $5 () Bool (and (or (omega k i j) (and (<= 0 (age k i j)) (< (age k i j) (+ k 1)))) (or (member (without everything (source j)) i) (and (not (omega k i j)) (= (age k i j) 0)))))
(assert (=> (and (and (<= 0 k) (and (<= 0 i) (< i N))) (and (<= 0 j) (< j substates))) $5))
; lemma delayed-stays-fresh
(define-fun $6 () Bool (<= 0 (t (+ (ite $2 0 (- (interval k) hops)) hops))))
(assert (=> (and (and (and $1 $6) (<= (t (+ (ite $2 0 (- (interval k) hops)) hops)) k)) $4) (and (not (omega k i j)) (<= (t (ite $2 0 (- (interval k) hops))) (- k (age k i j))))))
; model intervals
(assert (and (= (t 0) 0) (< (t 0) (t 1))))
; model interval-of
(assert (=> (<= 0 k) (and (and (<= 0 (interval k)) (<= (t (interval k)) k)) (< k (t (+ (interval k) 1))))))
; lemma boundaries-ascend
(assert (=> (and (<= 0 (+ (ite $2 0 (- (interval k) hops)) hops)) (<= (+ (ite $2 0 (- (interval k) hops)) hops) (interval k))) (and $6 (<= (t (+ (ite $2 0 (- (interval k) hops)) hops)) (t (interval k))))))
; what is given
(assert (and $1 (<= 0 k)))
; the negated conclusion
(define-fun $7 () Bool (and (<= 0 hops) (=> (and (<= 0 k) (<= hops (interval k))) (and (not (omega k i j)) (<= (ite (= hops 0) k (ite $2 0 (t (- (interval k) hops)))) (- k (age k i j)))))))
(assert (not $7))
(check-sat)
