; regular-within-envelope: a regular estimate of date d or later is within α·ρ^d·γ^(k-d) of the
; state
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Collection 0)
(declare-sort Region 0)
(declare-fun N () Int)
(declare-fun age (Int Int) Int)
(declare-fun carried (Int Int) Region)
(declare-fun coordinate (Real Int) Real)
(declare-fun d () Int)
(declare-fun dimension () Int)
(declare-fun envelope (Int Int) Real)
(declare-fun estimate (Int Int) Real)
(declare-fun exceeds.c (Real Real) Int)
(declare-fun i () Int)
(declare-fun inside (Region Real) Bool)
(declare-fun is-source (Int) Bool)
(declare-fun k () Int)
(declare-fun liars () Collection)
(declare-fun member (Collection Int) Bool)
(declare-fun noise (Int Int) Real)
(declare-fun omega (Int Int) Bool)
(declare-fun seen-w (Int Int) Real)
(declare-fun w (Int) Real)
(declare-fun z (Int) Real)
; lemma carried-within-envelope
(define-fun $1 () Int (exceeds.c (envelope d k) (- (estimate k i) (z k))))
(define-fun $2 () Bool (and (and (<= 0 $1) (< $1 dimension)) (or (< (envelope d k) (coordinate (- (estimate k i) (z k)) $1)) (< (coordinate (- (estimate k i) (z k)) $1) (- 0.0 (envelope d k))))))
(assert (=> (and (<= 0 d) (inside (carried d k) (estimate k i))) (not $2)))
; lemma estimate-in-box
(define-fun $3 () Bool (and (and (<= 0 i) (< i N)) (not (member liars i))))
(assert (=> (and (and (and (<= 0 k) $3) (not (is-source i))) (and (not (omega k i)) (<= d (- k (age k i))))) (inside (carried d k) (estimate k i))))
; lemma resilient-age-range
(assert (=> (and (<= 0 k) $3) (and (= (and (not (omega k i)) (= (age k i) 0)) (is-source i)) (or (omega k i) (and (<= 0 (age k i)) (< (age k i) (+ k 1)))))))
; lemma source-within-envelope
(assert (=> (and (and (and (<= 0 k) $3) (is-source i)) (<= 0 d)) (not $2)))
; premise no-disturbance
(assert (and (=> (<= 0 k) (= (w k) 0.0)) (=> (and (and (<= 0 k) $3) (is-source i)) (and (= (seen-w k i) 0.0) (= (noise k i) 0.0)))))
; lemma zero-within
(define-fun $4 () Bool (and (and (<= 0 (exceeds.c 0.0 0.0)) (< (exceeds.c 0.0 0.0) dimension)) (or (< 0.0 (coordinate 0.0 (exceeds.c 0.0 0.0))) (< (coordinate 0.0 (exceeds.c 0.0 0.0)) 0.0))))
(assert (not $4))
; what is given
(assert (and (and (and (and (<= 0 d) (<= 0 k)) (<= 0 d)) $3) (and (not (omega k i)) (<= d (- k (age k i))))))
; the negated conclusion
(assert $2)
(check-sat)
