; line-under-c2: under (C1) and (C2), every slope above δ has a line above the time since the oldest
; date
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun delta () Real)
(declare-fun excess (Real) Real)
(declare-fun hops () Int)
(declare-fun interval (Int) Int)
(declare-fun k () Int)
(declare-fun paper_bound (Int) Int)
(declare-fun paper_bound.none (Int) Bool)
(declare-fun real (Int) Real)
(declare-fun slope () Real)
(declare-fun stale-start () Bool)
(declare-fun t (Int) Int)
; premise slow-growth
(define-fun $1 () Int (* (* 2 hops) (- (t (+ (interval k) 1)) (t (interval k)))))
(assert (and (and (<= 0.0 delta) (< delta 1.0)) (=> (and (< delta slope) (<= 0 k)) (<= (real $1) (+ (* slope (real k)) (excess slope))))))
; lemma span-of-intervals
(define-fun $2 () Bool (< (interval k) (ite stale-start (* 2 hops) hops)))
(define-fun $3 () Int (ite (= hops 0) k (ite $2 0 (t (- (interval k) hops)))))
(define-fun $4 () Bool (and (and (and (<= 0 (ite (and (<= 0 k) (<= hops (interval k))) $3 0)) (<= (ite (and (<= 0 k) (<= hops (interval k))) $3 0) k)) (< k (t (+ (interval k) 1)))) (<= 0 (interval k))))
(define-fun $5 () Bool (ite (= hops 0) (= (ite (and (<= 0 k) (<= hops (interval k))) $3 0) k) (= (ite (and (<= 0 k) (<= hops (interval k))) $3 0) (t (- (+ (interval k) 1) (ite $2 (+ (interval k) 1) (+ hops 1)))))))
(assert (=> (and (<= 0 hops) (<= 0 k)) (and $4 $5)))
; lemma reached-by
(assert (=> (and (<= 0 hops) (<= 0 k)) (= (<= hops (interval k)) (<= (t hops) k))))
; contract paper-formula
(define-fun $6 () Bool (and (= (not (paper_bound.none k)) (and (<= 0 k) (<= hops (interval k)))) (=> (and (<= 0 k) (<= hops (interval k))) (and (<= (- k $3) (paper_bound k)) (<= (paper_bound k) $1)))))
(assert (=> (and (<= 0 hops) (<= 0 k)) $6))
; lemma boundaries-ascend
(assert (=> (<= 0 hops) (<= 0 (t hops))))
; lemma real-order
(define-fun $7 () Int (- k (ite (and (<= 0 k) (<= hops (interval k))) $3 0)))
(assert (=> (and (<= 0 $7) (<= $7 $1)) (and (and (<= 0.0 (real $7)) (<= 0.0 (real (- $1 $7)))) (= (real $1) (+ (real $7) (real (- $1 $7)))))))
(assert (=> (and (<= 0 $7) (<= $7 (t hops))) (and (and (<= 0.0 (real $7)) (<= 0.0 (real (- (t hops) $7)))) (= (real (t hops)) (+ (real $7) (real (- (t hops) $7)))))))
(assert (=> (<= 0 k) (and (and (<= 0.0 (real k)) (<= 0.0 (real (- k k)))) (= (real k) (+ (real k) (real (- k k)))))))
(assert (=> (<= 0 (t hops)) (and (and (<= 0.0 (real (t hops))) (<= 0.0 (real (- (t hops) (t hops))))) (= (real (t hops)) (+ (real (t hops)) (real (- (t hops) (t hops))))))))
; lemma scaling
(assert (=> (<= 0.0 (real k)) (and (=> (<= 0.0 slope) (<= (* slope 0.0) (* slope (real k)))) (=> (<= slope 0.0) (<= (* slope (real k)) (* slope 0.0))))))
; what is given
(assert (and (and (<= 0 hops) (<= 0 k)) (< delta slope)))
; the negated conclusion
(define-fun $8 () Real (+ (ite (< (excess slope) 0.0) 0.0 (excess slope)) (real (t hops))))
(assert (not (and (and (<= 0.0 slope) (<= 0.0 $8)) (<= (real $7) (+ (* slope (real k)) $8)))))
(check-sat)
