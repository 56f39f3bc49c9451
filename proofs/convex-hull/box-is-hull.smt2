; box-is-hull: for one state, what is carried over lies between two points a^r·x̂_s[k-r] with 1 ≤ r
; ≤ k - d
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Collection 0)
(declare-sort Matrix 0)
(declare-sort Region 0)
(declare-fun A () Matrix)
(declare-fun N () Int)
(declare-fun a () Real)
(declare-fun carried (Int Int) Region)
(declare-fun coordinate (Real Int) Real)
(declare-fun d () Int)
(declare-fun dimension () Int)
(declare-fun estimate (Int Int) Real)
(declare-fun hull-above.h (Int Int Real) Int)
(declare-fun hull-above.s (Int Int Real) Int)
(declare-fun hull-below.h (Int Int Real) Int)
(declare-fun hull-below.s (Int Int Real) Int)
(declare-fun inside (Region Real) Bool)
(declare-fun is-source (Int) Bool)
(declare-fun k () Int)
(declare-fun liars () Collection)
(declare-fun member (Collection Int) Bool)
(declare-fun origin.u (Region Int Real) Real)
(declare-fun outside.c (Region Int Real) Int)
(declare-fun point (Int Int Int) Real)
(declare-fun pool-above.u (Region Int Int Real) Real)
(declare-fun pool-below.u (Region Int Int Real) Real)
(declare-fun pool-source.s (Int Real) Int)
(declare-fun times (Matrix Real) Real)
(declare-fun v () Real)
; lemma carried-over
(define-fun $1 () Int (outside.c (carried d (- k 1)) (- k 1) (origin.u (carried d (- k 1)) k v)))
(define-fun $2 () Real (pool-below.u (carried d (- k 1)) $1 (- k 1) (origin.u (carried d (- k 1)) k v)))
(define-fun $3 () Bool (and (and (and (<= 0 (pool-source.s (- k 1) $2)) (< (pool-source.s (- k 1) $2) N)) (not (member liars (pool-source.s (- k 1) $2)))) (is-source (pool-source.s (- k 1) $2))))
(define-fun $4 () Real (coordinate (origin.u (carried d (- k 1)) k v) $1))
(define-fun $5 () Real (pool-above.u (carried d (- k 1)) $1 (- k 1) (origin.u (carried d (- k 1)) k v)))
(define-fun $6 () Bool (and (and (and (<= 0 (pool-source.s (- k 1) $5)) (< (pool-source.s (- k 1) $5) N)) (not (member liars (pool-source.s (- k 1) $5)))) (is-source (pool-source.s (- k 1) $5))))
(define-fun $7 () Bool (and (and (or (and $3 (= $2 (estimate (- k 1) (pool-source.s (- k 1) $2)))) (inside (carried d (- k 1)) $2)) (<= (coordinate $2 $1) $4)) (and (or (and $6 (= $5 (estimate (- k 1) (pool-source.s (- k 1) $5)))) (inside (carried d (- k 1)) $5)) (<= $4 (coordinate $5 $1)))))
(assert (= (inside (carried d k) v) (and (< d k) (and (not (and (and (<= 0 $1) (< $1 dimension)) (not $7))) (= v (times A (origin.u (carried d (- k 1)) k v)))))))
; premise scalar
(define-fun $8 () Real (coordinate (origin.u (carried d (- k 1)) k v) 0))
(assert (and (= dimension 1) (= (coordinate (times A (origin.u (carried d (- k 1)) k v)) 0) (* a $8))))
; definition outside
(define-fun $9 () Real (pool-below.u (carried d (- k 1)) 0 (- k 1) (origin.u (carried d (- k 1)) k v)))
(define-fun $10 () Bool (and (and (and (<= 0 (pool-source.s (- k 1) $9)) (< (pool-source.s (- k 1) $9) N)) (not (member liars (pool-source.s (- k 1) $9)))) (is-source (pool-source.s (- k 1) $9))))
(define-fun $11 () Real (pool-above.u (carried d (- k 1)) 0 (- k 1) (origin.u (carried d (- k 1)) k v)))
(define-fun $12 () Bool (and (and (and (<= 0 (pool-source.s (- k 1) $11)) (< (pool-source.s (- k 1) $11) N)) (not (member liars (pool-source.s (- k 1) $11)))) (is-source (pool-source.s (- k 1) $11))))
(define-fun $13 () Bool (and (and (or (and $10 (= $9 (estimate (- k 1) (pool-source.s (- k 1) $9)))) (inside (carried d (- k 1)) $9)) (<= (coordinate $9 0) $8)) (and (or (and $12 (= $11 (estimate (- k 1) (pool-source.s (- k 1) $11)))) (inside (carried d (- k 1)) $11)) (<= $8 (coordinate $11 0)))))
(assert (=> (and (< 0 dimension) (not $13)) (and (and (<= 0 $1) (< $1 dimension)) (not $7))))
; definition point
(define-fun $14 () Real (point (pool-source.s (- k 1) $9) (- k 1) (- k 1)))
(assert (= (point (pool-source.s (- k 1) $9) (- k 1) k) (ite (<= k (- k 1)) (coordinate (estimate k (pool-source.s (- k 1) $9)) 0) (* a $14))))
(assert (= $14 (coordinate (estimate (- k 1) (pool-source.s (- k 1) $9)) 0)))
; definition hull-below
(define-fun $15 () Bool (and (and (and (and (<= 0 (hull-below.s d k v)) (< (hull-below.s d k v) N)) (not (member liars (hull-below.s d k v)))) (is-source (hull-below.s d k v))) (<= d (hull-below.h d k v))))
(define-fun $16 () Bool (and (and $15 (< (hull-below.h d k v) k)) (<= (point (hull-below.s d k v) (hull-below.h d k v) k) (coordinate v 0))))
(assert (=> (and (and (and $10 (<= d (- k 1))) (< (- k 1) k)) (<= (point (pool-source.s (- k 1) $9) (- k 1) k) (coordinate v 0))) $16))
; definition hull-above
(define-fun $17 () Bool (and (and (and (and (<= 0 (hull-above.s d k v)) (< (hull-above.s d k v) N)) (not (member liars (hull-above.s d k v)))) (is-source (hull-above.s d k v))) (<= d (hull-above.h d k v))))
(define-fun $18 () Bool (and (and $17 (< (hull-above.h d k v) k)) (<= (coordinate v 0) (point (hull-above.s d k v) (hull-above.h d k v) k))))
(assert (=> (and (and (and $10 (<= d (- k 1))) (< (- k 1) k)) (<= (coordinate v 0) (point (pool-source.s (- k 1) $9) (- k 1) k))) $18))
; lemma scaling
(assert (=> (<= $14 $8) (and (=> (<= 0.0 a) (<= (* a $14) (* a $8))) (=> (<= a 0.0) (<= (* a $8) (* a $14))))))
(assert (=> (<= $8 $14) (and (=> (<= 0.0 a) (<= (* a $8) (* a $14))) (=> (<= a 0.0) (<= (* a $14) (* a $8))))))
; definition point
(define-fun $19 () Real (point (hull-below.s d (- k 1) $9) (hull-below.h d (- k 1) $9) k))
(define-fun $20 () Real (point (hull-below.s d (- k 1) $9) (hull-below.h d (- k 1) $9) (- k 1)))
(assert (= $19 (ite (<= k (hull-below.h d (- k 1) $9)) (coordinate (estimate k (hull-below.s d (- k 1) $9)) 0) (* a $20))))
(define-fun $21 () Real (ite (<= (- k 1) (hull-below.h d (- k 1) $9)) (coordinate (estimate (- k 1) (hull-below.s d (- k 1) $9)) 0) (* a (point (hull-below.s d (- k 1) $9) (hull-below.h d (- k 1) $9) (- (- k 1) 1)))))
(assert (= $20 $21))
; definition hull-below
(define-fun $22 () Bool (and (and (and (<= 0 (hull-below.s d (- k 1) $9)) (< (hull-below.s d (- k 1) $9) N)) (not (member liars (hull-below.s d (- k 1) $9)))) (is-source (hull-below.s d (- k 1) $9))))
(define-fun $23 () Bool (and (and $22 (<= d (hull-below.h d (- k 1) $9))) (< (hull-below.h d (- k 1) $9) k)))
(assert (=> (and $23 (<= $19 (coordinate v 0))) $16))
; definition hull-above
(assert (=> (and $23 (<= (coordinate v 0) $19)) $18))
; lemma scaling
(assert (=> (<= $20 $8) (and (=> (<= 0.0 a) (<= (* a $20) (* a $8))) (=> (<= a 0.0) (<= (* a $8) (* a $20))))))
(assert (=> (<= $8 $20) (and (=> (<= 0.0 a) (<= (* a $8) (* a $20))) (=> (<= a 0.0) (<= (* a $20) (* a $8))))))
; definition point
(define-fun $24 () Real (point (pool-source.s (- k 1) $11) (- k 1) (- k 1)))
(assert (= (point (pool-source.s (- k 1) $11) (- k 1) k) (ite (<= k (- k 1)) (coordinate (estimate k (pool-source.s (- k 1) $11)) 0) (* a $24))))
(assert (= $24 (coordinate (estimate (- k 1) (pool-source.s (- k 1) $11)) 0)))
; definition hull-below
(assert (=> (and (and (and $12 (<= d (- k 1))) (< (- k 1) k)) (<= (point (pool-source.s (- k 1) $11) (- k 1) k) (coordinate v 0))) $16))
; definition hull-above
(assert (=> (and (and (and $12 (<= d (- k 1))) (< (- k 1) k)) (<= (coordinate v 0) (point (pool-source.s (- k 1) $11) (- k 1) k))) $18))
; lemma scaling
(assert (=> (<= $24 $8) (and (=> (<= 0.0 a) (<= (* a $24) (* a $8))) (=> (<= a 0.0) (<= (* a $8) (* a $24))))))
(assert (=> (<= $8 $24) (and (=> (<= 0.0 a) (<= (* a $8) (* a $24))) (=> (<= a 0.0) (<= (* a $24) (* a $8))))))
; definition point
(define-fun $25 () Real (point (hull-above.s d (- k 1) $11) (hull-above.h d (- k 1) $11) k))
(define-fun $26 () Real (point (hull-above.s d (- k 1) $11) (hull-above.h d (- k 1) $11) (- k 1)))
(assert (= $25 (ite (<= k (hull-above.h d (- k 1) $11)) (coordinate (estimate k (hull-above.s d (- k 1) $11)) 0) (* a $26))))
(define-fun $27 () Real (ite (<= (- k 1) (hull-above.h d (- k 1) $11)) (coordinate (estimate (- k 1) (hull-above.s d (- k 1) $11)) 0) (* a (point (hull-above.s d (- k 1) $11) (hull-above.h d (- k 1) $11) (- (- k 1) 1)))))
(assert (= $26 $27))
; definition hull-below
(define-fun $28 () Bool (and (and (and (<= 0 (hull-above.s d (- k 1) $11)) (< (hull-above.s d (- k 1) $11) N)) (not (member liars (hull-above.s d (- k 1) $11)))) (is-source (hull-above.s d (- k 1) $11))))
(define-fun $29 () Bool (and (and $28 (<= d (hull-above.h d (- k 1) $11))) (< (hull-above.h d (- k 1) $11) k)))
(assert (=> (and $29 (<= $25 (coordinate v 0))) $16))
; definition hull-above
(assert (=> (and $29 (<= (coordinate v 0) $25)) $18))
; lemma scaling
(assert (=> (<= $26 $8) (and (=> (<= 0.0 a) (<= (* a $26) (* a $8))) (=> (<= a 0.0) (<= (* a $8) (* a $26))))))
(assert (=> (<= $8 $26) (and (=> (<= 0.0 a) (<= (* a $8) (* a $26))) (=> (<= a 0.0) (<= (* a $26) (* a $8))))))
; the induction hypothesis
(define-fun $30 () Bool (and (<= 0 (- (- k 1) d)) (< (- (- k 1) d) (- k d))))
(define-fun $31 () Bool (and (and (and (<= 0 (hull-above.s d (- k 1) $9)) (< (hull-above.s d (- k 1) $9) N)) (not (member liars (hull-above.s d (- k 1) $9)))) (is-source (hull-above.s d (- k 1) $9))))
(define-fun $32 () Bool (and (and (and $31 (<= d (hull-above.h d (- k 1) $9))) (< (hull-above.h d (- k 1) $9) (- k 1))) (<= (coordinate $9 0) (point (hull-above.s d (- k 1) $9) (hull-above.h d (- k 1) $9) (- k 1)))))
(define-fun $33 () Bool (=> (inside (carried d (- k 1)) $9) (and (and (and (and $22 (<= d (hull-below.h d (- k 1) $9))) (< (hull-below.h d (- k 1) $9) (- k 1))) (<= $20 (coordinate $9 0))) $32)))
(assert (=> $30 $33))
(define-fun $34 () Bool (and (and (and (<= 0 (hull-below.s d (- k 1) $11)) (< (hull-below.s d (- k 1) $11) N)) (not (member liars (hull-below.s d (- k 1) $11)))) (is-source (hull-below.s d (- k 1) $11))))
(define-fun $35 () Bool (and (and (and $34 (<= d (hull-below.h d (- k 1) $11))) (< (hull-below.h d (- k 1) $11) (- k 1))) (<= (point (hull-below.s d (- k 1) $11) (hull-below.h d (- k 1) $11) (- k 1)) (coordinate $11 0))))
(define-fun $36 () Bool (=> (inside (carried d (- k 1)) $11) (and $35 (and (and (and $28 (<= d (hull-above.h d (- k 1) $11))) (< (hull-above.h d (- k 1) $11) (- k 1))) (<= (coordinate $11 0) $26)))))
(assert (=> $30 $36))
; what is given
(assert (inside (carried d k) v))
; the negated conclusion
(assert (not (and $16 $18)))
(check-sat)
