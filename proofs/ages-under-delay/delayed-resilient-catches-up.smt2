; delayed-resilient-catches-up: so it has caught up: 2f+1 regular neighbours do not fit into 2f
; places
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Collection 0)
(declare-sort Mapping 0)
(declare-fun N () Int)
(declare-fun S () Collection)
(declare-fun age (Int Int) Int)
(declare-fun count (Collection Int) Int)
(declare-fun d () Int)
(declare-fun everything () Collection)
(declare-fun f () Int)
(declare-fun followers () Collection)
(declare-fun image (Mapping Int) Int)
(declare-fun inhabited.x (Collection Int) Int)
(declare-fun is-source (Int) Bool)
(declare-fun liars () Collection)
(declare-fun listed.age (Int Int Int Int) Int)
(declare-fun listed.sender (Int Int Int Int) Int)
(declare-fun listed.size (Int Int Int) Int)
(declare-fun member (Collection Int) Bool)
(declare-fun minus (Collection Collection) Collection)
(declare-fun near-liars (Int) Collection)
(declare-fun neighbours (Collection Int) Collection)
(declare-fun not-injection.x (Collection Collection Mapping Int Int) Int)
(declare-fun not-injection.y (Collection Collection Mapping Int Int) Int)
(declare-fun oldest.p (Int Int) Int)
(declare-fun omega (Int Int) Bool)
(declare-fun places (Collection Int) Mapping)
(declare-fun q () Int)
(declare-fun reachable (Int Collection) Int)
(declare-fun refresh () Bool)
(declare-fun spot.p (Int Int Int Int) Int)
(declare-fun stored.size (Int Int) Int)
(declare-fun straggler.x (Collection Int Int) Int)
(declare-fun stray.x (Collection) Int)
(declare-fun t (Int) Int)
(declare-fun without (Collection Int) Collection)
; premise robust
(define-fun $1 () Bool (and (and (and (<= 0 (stray.x S)) (< (stray.x S) N)) (member S (stray.x S))) (not (member followers (stray.x S)))))
(define-fun $2 () Bool (and (and (<= 0 q) (and (and (<= 0 (inhabited.x S N)) (< (inhabited.x S N) N)) (member S (inhabited.x S N)))) (not $1)))
(define-fun $3 () Bool (and (<= 0 (reachable q S)) (< (reachable q S) N)))
(assert (=> $2 (and (and $3 (member S (reachable q S))) (<= (+ (* 3 f) 1) (count (neighbours S q) N)))))
; model faults
(assert (<= 0 f))
; premise local-faults
(assert (=> (and (and $3 (not (member liars (reachable q S)))) (not (is-source (reachable q S)))) (<= (count (near-liars (reachable q S)) N) f)))
; definition stray
(assert (=> (and (and $3 (member S (reachable q S))) (not (member followers (reachable q S)))) $1))
; definition followers
(assert (= (member followers (reachable q S)) (not (is-source (reachable q S)))))
; lemma boundaries-ascend
(assert (=> (<= 0 (+ q 1)) (<= 0 (t (+ q 1)))))
; lemma stale-place
(define-fun $4 () Bool (not (and (not (omega (t (+ q 1)) (reachable q S))) (<= d (- (t (+ q 1)) (age (t (+ q 1)) (reachable q S)))))))
(define-fun $5 () Int (ite (omega (t (+ q 1)) (reachable q S)) (stored.size (t (+ q 1)) (reachable q S)) (oldest.p (reachable q S) (- (t (+ q 1)) 1))))
(define-fun $6 () Bool (and (and (<= 0 $5) (< $5 (+ (* 2 f) 1))) (not (and (and (<= 0 $5) (< $5 (listed.size (t (+ q 1)) (reachable q S) 0))) (<= d (- (t (+ q 1)) (listed.age (t (+ q 1)) (reachable q S) 0 $5)))))))
(assert (=> (and (and (and (<= 0 (t (+ q 1))) (and $3 (not (member liars (reachable q S))))) (not (is-source (reachable q S)))) $4) $6))
; lemma injection
(define-fun $7 () Collection (minus (near-liars (reachable q S)) (neighbours S q)))
(define-fun $8 () Int (not-injection.x (without everything $5) $7 (places S q) (+ (* 2 f) 1) N))
(define-fun $9 () Int (not-injection.y (without everything $5) $7 (places S q) (+ (* 2 f) 1) N))
(define-fun $10 () Bool (or (not (and (and (<= 0 (image (places S q) $8)) (< (image (places S q) $8) (+ (* 2 f) 1))) (member (without everything $5) (image (places S q) $8)))) (and (and (and (and (<= 0 $9) (< $9 N)) (member $7 $9)) (not (= $8 $9))) (= (image (places S q) $8) (image (places S q) $9)))))
(assert (=> (not (and (and (and (<= 0 $8) (< $8 N)) (member $7 $8)) $10)) (<= (count $7 N) (count (without everything $5) (+ (* 2 f) 1)))))
; lemma delayed-neighbour-listed
(define-fun $11 () Bool (and (and (and (<= 0 (straggler.x S d q)) (< (straggler.x S d q) N)) (not (member liars (straggler.x S d q)))) (not (and (not (omega (t q) (straggler.x S d q))) (<= d (- (t q) (age (t q) (straggler.x S d q))))))))
(define-fun $12 () Bool (and (and $2 (and (and $3 (not (member liars (reachable q S)))) (or (or (or refresh (= f 0)) (<= d 0)) (not (omega (t q) (reachable q S)))))) (not (and $11 (not (member S (straggler.x S d q)))))))
(define-fun $13 () Bool (and (and (<= 0 (spot.p (reachable q S) (t (+ q 1)) 0 $8)) (< (spot.p (reachable q S) (t (+ q 1)) 0 $8) (listed.size (t (+ q 1)) (reachable q S) 0))) (= (listed.sender (t (+ q 1)) (reachable q S) 0 (spot.p (reachable q S) (t (+ q 1)) 0 $8)) $8)))
(define-fun $14 () Bool (not (= (spot.p (reachable q S) (t (+ q 1)) 0 $8) $5)))
(assert (=> (and (and (and $12 $4) (and (<= 0 $8) (< $8 N))) (member $7 $8)) (and (and $13 (< (spot.p (reachable q S) (t (+ q 1)) 0 $8) (+ (* 2 f) 1))) $14)))
; definition places
(assert (= (image (places S q) $8) (spot.p (reachable q S) (t (+ q 1)) 0 $8)))
; lemma delayed-neighbour-listed
(define-fun $15 () Bool (and (and (<= 0 (spot.p (reachable q S) (t (+ q 1)) 0 $9)) (< (spot.p (reachable q S) (t (+ q 1)) 0 $9) (listed.size (t (+ q 1)) (reachable q S) 0))) (= (listed.sender (t (+ q 1)) (reachable q S) 0 (spot.p (reachable q S) (t (+ q 1)) 0 $9)) $9)))
(assert (=> (and (and (and $12 $4) (and (<= 0 $9) (< $9 N))) (member $7 $9)) (and (and $15 (< (spot.p (reachable q S) (t (+ q 1)) 0 $9) (+ (* 2 f) 1))) (not (= (spot.p (reachable q S) (t (+ q 1)) 0 $9) $5)))))
; definition places
(assert (= (image (places S q) $9) (spot.p (reachable q S) (t (+ q 1)) 0 $9)))
; lemma count-minus
(assert (<= (- (count (neighbours S q) N) (count (near-liars (reachable q S)) N)) (count $7 N)))
; lemma count-everything
(assert (=> (<= 0 (+ (* 2 f) 1)) (= (count everything (+ (* 2 f) 1)) (+ (* 2 f) 1))))
; lemma count-without
(assert (= (count (without everything $5) (+ (* 2 f) 1)) (- (count everything (+ (* 2 f) 1)) (ite (and (and (<= 0 $5) (< $5 (+ (* 2 f) 1))) (member everything $5)) 1 0))))
; definition without
(define-fun $16 () Bool (member everything (spot.p (reachable q S) (t (+ q 1)) 0 $8)))
(assert (= (member (without everything $5) (spot.p (reachable q S) (t (+ q 1)) 0 $8)) (and $16 $14)))
; definition everything
(assert (= (member everything $5) true))
(assert (= $16 true))
; what is given
(assert $12)
; the negated conclusion
(assert $4)
(check-sat)
