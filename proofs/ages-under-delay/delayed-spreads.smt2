; delayed-spreads: at t_{q+m}, a regular node that no longer waits has information from t_q or later
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Collection 0)
(declare-fun N () Int)
(declare-fun age (Int Int Int) Int)
(declare-fun entering-link.i (Collection Int) Int)
(declare-fun everything () Collection)
(declare-fun hops () Int)
(declare-fun i () Int)
(declare-fun inhabited.x (Collection Int) Int)
(declare-fun j () Int)
(declare-fun m () Int)
(declare-fun member (Collection Int) Bool)
(declare-fun omega (Int Int Int) Bool)
(declare-fun q () Int)
(declare-fun source (Int) Int)
(declare-fun straggler.x (Collection Int Int Int) Int)
(declare-fun stray.x (Collection Int) Int)
(declare-fun substates () Int)
(declare-fun t (Int) Int)
(declare-fun waiting (Int Int Int) Collection)
(declare-fun without (Collection Int) Collection)
; definition waiting
(define-fun $1 () Int (entering-link.i (waiting j q (- m 1)) (- (+ q m) 1)))
(assert (= (waiting j q m) (ite (<= m 0) (without everything (source j)) (without (waiting j q (- m 1)) $1))))
; definition without
(assert (= (member (without (waiting j q (- m 1)) $1) i) (and (member (waiting j q (- m 1)) i) (not (= i $1)))))
; lemma delayed-only-followers-wait
(define-fun $2 () Bool (member (waiting j q (- m 1)) (stray.x (waiting j q (- m 1)) j)))
(define-fun $3 () Bool (member (without everything (source j)) (stray.x (waiting j q (- m 1)) j)))
(assert (=> $2 $3))
; lemma delayed-nobody-waits
(assert (=> (and (<= 0 j) (< j substates)) (and (<= 0 hops) (not (and (and (<= 0 i) (< i N)) (member (waiting j 0 hops) i))))))
; lemma delayed-catches-up
(define-fun $4 () Bool (and (and (<= 0 (inhabited.x (waiting j q (- m 1)) N)) (< (inhabited.x (waiting j q (- m 1)) N) N)) (member (waiting j q (- m 1)) (inhabited.x (waiting j q (- m 1)) N))))
(define-fun $5 () Bool (and (and (and (and (<= 0 j) (< j substates)) (<= 0 (- (+ q m) 1))) $4) (not (and (and (and (<= 0 (stray.x (waiting j q (- m 1)) j)) (< (stray.x (waiting j q (- m 1)) j) N)) $2) (not $3)))))
(define-fun $6 () Int (straggler.x (waiting j q (- m 1)) (t q) j (- (+ q m) 1)))
(define-fun $7 () Bool (and (and (and (<= 0 $6) (< $6 N)) (not (and (not (omega (t (- (+ q m) 1)) $6 j)) (<= (t q) (- (t (- (+ q m) 1)) (age (t (- (+ q m) 1)) $6 j)))))) (not (member (waiting j q (- m 1)) $6))))
(assert (=> (and (and $5 (and (<= 0 $1) (< $1 N))) (not $7)) (and (not (omega (t (+ (- (+ q m) 1) 1)) $1 j)) (<= (t q) (- (t (+ (- (+ q m) 1) 1)) (age (t (+ (- (+ q m) 1) 1)) $1 j))))))
; definition inhabited
(assert (=> (and (and (<= 0 i) (< i N)) (member (waiting j q (- m 1)) i)) $4))
; lemma delayed-source-is-fresh
(define-fun $8 () Bool (and (or (omega (t q) i j) (and (<= 0 (age (t q) i j)) (< (age (t q) i j) (+ (t q) 1)))) (or (member (without everything (source j)) i) (and (not (omega (t q) i j)) (= (age (t q) i j) 0)))))
(assert (=> (and (and (<= 0 (t q)) (and (<= 0 i) (< i N))) (and (<= 0 j) (< j substates))) $8))
; lemma delayed-stays-fresh
(define-fun $9 () Bool (and (and (<= 0 j) (< j substates)) (and (<= 0 i) (< i N))))
(define-fun $10 () Int (- (t (- (+ q m) 1)) (age (t (- (+ q m) 1)) i j)))
(define-fun $11 () Bool (and (not (omega (t (+ q m)) i j)) (<= (t q) (- (t (+ q m)) (age (t (+ q m)) i j)))))
(assert (=> (and (and (and $9 (<= 0 (t (- (+ q m) 1)))) (<= (t (- (+ q m) 1)) (t (+ q m)))) (and (not (omega (t (- (+ q m) 1)) i j)) (<= (t q) $10))) $11))
(assert (=> (and (and (and $9 (<= 0 (t hops))) (<= (t hops) (t (- (+ q m) 1)))) (and (not (omega (t hops) i j)) (<= 0 (- (t hops) (age (t hops) i j))))) (and (not (omega (t (- (+ q m) 1)) i j)) (<= 0 $10))))
; model intervals
(assert (and (= (t 0) 0) (=> (<= 0 (- (+ q m) 1)) (< (t (- (+ q m) 1)) (t (+ (- (+ q m) 1) 1))))))
; lemma boundaries-ascend
(assert (=> (and (<= 0 hops) (<= hops (- (+ q m) 1))) (and (<= 0 (t hops)) (<= (t hops) (t (- (+ q m) 1))))))
(assert (=> (<= 0 (- (+ q m) 1)) (<= 0 (t (- (+ q m) 1)))))
(assert (=> (<= 0 q) (<= 0 (t q))))
; the induction hypothesis
(define-fun $12 () Bool (=> (and $9 (and (and (<= 0 q) (<= 0 (- m 1))) (not (member (waiting j q (- m 1)) i)))) (and (not (omega (t (+ q (- m 1))) i j)) (<= (t q) (- (t (+ q (- m 1))) (age (t (+ q (- m 1))) i j))))))
(assert (=> (and (<= 0 (- m 1)) (< (- m 1) m)) $12))
(define-fun $13 () Bool (=> (and (and (and (<= 0 j) (< j substates)) (and (<= 0 $6) (< $6 N))) (and (and (<= 0 q) (<= 0 (- m 1))) (not (member (waiting j q (- m 1)) $6)))) (and (not (omega (t (+ q (- m 1))) $6 j)) (<= (t q) (- (t (+ q (- m 1))) (age (t (+ q (- m 1))) $6 j))))))
(assert (=> (and (<= 0 (- m 1)) (< (- m 1) m)) $13))
(define-fun $14 () Bool (=> (and $9 (and (<= 0 hops) (not (member (waiting j 0 hops) i)))) (and (not (omega (t (+ 0 hops)) i j)) (<= (t 0) (- (t (+ 0 hops)) (age (t (+ 0 hops)) i j))))))
(assert (=> (or (< 0 q) (and (= 0 q) (and (<= 0 hops) (< hops m)))) $14))
; what is given
(assert (and $9 (and (and (<= 0 q) (<= 0 m)) (not (member (waiting j q m) i)))))
; the negated conclusion
(assert (not $11))
(check-sat)
