; resilient-spreads: at t_{q+m}, a regular node that no longer waits has information from t_q or
; later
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
(declare-fun inhabited.x (Collection Int) Int)
(declare-fun liars () Collection)
(declare-fun m () Int)
(declare-fun member (Collection Int) Bool)
(declare-fun omega (Int Int) Bool)
(declare-fun q () Int)
(declare-fun reachable (Int Collection) Int)
(declare-fun refresh () Bool)
(declare-fun straggler.x (Collection Int Int) Int)
(declare-fun stray.x (Collection) Int)
(declare-fun t (Int) Int)
(declare-fun waiting (Int Int) Collection)
(declare-fun without (Collection Int) Collection)
; definition waiting
(define-fun $1 () Collection (without (waiting q (- m 1)) (reachable (- (+ q m) 1) (waiting q (- m 1)))))
(assert (= (waiting q m) (ite (<= m 0) followers $1)))
; definition without
(assert (= (member $1 i) (and (member (waiting q (- m 1)) i) (not (= i (reachable (- (+ q m) 1) (waiting q (- m 1))))))))
; lemma resilient-only-followers-wait
(define-fun $2 () Bool (member (waiting q (- m 1)) (stray.x (waiting q (- m 1)))))
(assert (=> $2 (member followers (stray.x (waiting q (- m 1))))))
; lemma resilient-nobody-waits
(assert (and (<= 0 hops) (not (and (and (<= 0 i) (< i N)) (member (waiting 0 hops) i)))))
; lemma resilient-catches-up
(define-fun $3 () Bool (and (and (<= 0 (inhabited.x (waiting q (- m 1)) N)) (< (inhabited.x (waiting q (- m 1)) N) N)) (member (waiting q (- m 1)) (inhabited.x (waiting q (- m 1)) N))))
(define-fun $4 () Bool (and (and (<= 0 (- (+ q m) 1)) $3) (not (and (and (and (<= 0 (stray.x (waiting q (- m 1)))) (< (stray.x (waiting q (- m 1))) N)) $2) (not (member followers (stray.x (waiting q (- m 1)))))))))
(define-fun $5 () Bool (and (and (<= 0 (reachable (- (+ q m) 1) (waiting q (- m 1)))) (< (reachable (- (+ q m) 1) (waiting q (- m 1))) N)) (not (member liars (reachable (- (+ q m) 1) (waiting q (- m 1)))))))
(define-fun $6 () Int (straggler.x (waiting q (- m 1)) (t q) (- (+ q m) 1)))
(define-fun $7 () Bool (and (and (<= 0 $6) (< $6 N)) (not (member liars $6))))
(define-fun $8 () Bool (not (and (and $7 (not (and (not (omega (t (- (+ q m) 1)) $6)) (<= (t q) (- (t (- (+ q m) 1)) (age (t (- (+ q m) 1)) $6)))))) (not (member (waiting q (- m 1)) $6)))))
(define-fun $9 () Bool (and (not (omega (t (+ (- (+ q m) 1) 1)) (reachable (- (+ q m) 1) (waiting q (- m 1))))) (<= (t q) (- (t (+ (- (+ q m) 1) 1)) (age (t (+ (- (+ q m) 1) 1)) (reachable (- (+ q m) 1) (waiting q (- m 1))))))))
(assert (=> (and (and $4 (and $5 (or (or (or refresh (= f 0)) (<= (t q) 0)) (not (omega (t (- (+ q m) 1)) (reachable (- (+ q m) 1) (waiting q (- m 1)))))))) $8) $9))
; definition inhabited
(assert (=> (and (and (<= 0 i) (< i N)) (member (waiting q (- m 1)) i)) $3))
; lemma resilient-source-is-fresh
(define-fun $10 () Bool (and (and (<= 0 i) (< i N)) (not (member liars i))))
(assert (=> (and (<= 0 (t q)) $10) (and (or (omega (t q) i) (and (<= 0 (age (t q) i)) (< (age (t q) i) (+ (t q) 1)))) (or (member followers i) (and (not (omega (t q) i)) (= (age (t q) i) 0))))))
; lemma resilient-stays-fresh
(define-fun $11 () Bool (and (and (and $10 (<= 0 (t (- (+ q m) 1)))) (<= (t (- (+ q m) 1)) (t (+ q m)))) (and (not (omega (t (- (+ q m) 1)) i)) (<= (t q) (- (t (- (+ q m) 1)) (age (t (- (+ q m) 1)) i))))))
(define-fun $12 () Bool (and (not (omega (t (+ q m)) i)) (<= (t q) (- (t (+ q m)) (age (t (+ q m)) i)))))
(assert (=> $11 $12))
(assert (=> (and (and (and $10 (<= 0 (t hops))) (<= (t hops) (t (- (+ q m) 1)))) (and (not (omega (t hops) i)) (<= 0 (- (t hops) (age (t hops) i))))) (and (not (omega (t (- (+ q m) 1)) i)) (<= 0 (- (t (- (+ q m) 1)) (age (t (- (+ q m) 1)) i))))))
; model intervals
(assert (and (= (t 0) 0) (=> (<= 0 (- (+ q m) 1)) (< (t (- (+ q m) 1)) (t (+ (- (+ q m) 1) 1))))))
; lemma boundaries-ascend
(assert (=> (and (<= 0 hops) (<= hops (- (+ q m) 1))) (and (<= 0 (t hops)) (<= (t hops) (t (- (+ q m) 1))))))
(assert (=> (<= 0 (- (+ q m) 1)) (<= 0 (t (- (+ q m) 1)))))
(assert (=> (<= 0 q) (<= 0 (t q))))
; the induction hypothesis
(define-fun $13 () Bool (or (or (or refresh (= f 0)) (= q 0)) (<= hops q)))
(define-fun $14 () Bool (=> (and (and $10 $13) (and (and (<= 0 q) (<= 0 (- m 1))) (not (member (waiting q (- m 1)) i)))) (and (not (omega (t (+ q (- m 1))) i)) (<= (t q) (- (t (+ q (- m 1))) (age (t (+ q (- m 1))) i))))))
(assert (=> (and (<= 0 (- m 1)) (< (- m 1) m)) $14))
(define-fun $15 () Bool (=> (and (and $7 $13) (and (and (<= 0 q) (<= 0 (- m 1))) (not (member (waiting q (- m 1)) $6)))) (and (not (omega (t (+ q (- m 1))) $6)) (<= (t q) (- (t (+ q (- m 1))) (age (t (+ q (- m 1))) $6))))))
(assert (=> (and (<= 0 (- m 1)) (< (- m 1) m)) $15))
(assert (=> (or (< 0 q) (and (= 0 q) (and (<= 0 hops) (< hops m)))) (=> (and $10 (and (<= 0 hops) (not (member (waiting 0 hops) i)))) (and (not (omega (t (+ 0 hops)) i)) (<= (t 0) (- (t (+ 0 hops)) (age (t (+ 0 hops)) i)))))))
; what is given
(assert (and (and $10 $13) (and (and (<= 0 q) (<= 0 m)) (not (member (waiting q m) i)))))
; the negated conclusion
(assert (not $12))
(check-sat)
