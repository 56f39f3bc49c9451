; resilient-envelope: Theorem 2: in windows of T, from k = 2MT on every regular error is within
; α·γ^(2MT)·ρ^(k-2MT), which shrinks by the factor ρ at each step
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Collection 0)
(declare-fun N () Int)
(declare-fun T () Int)
(declare-fun age (Int Int) Int)
(declare-fun coordinate (Real Int) Real)
(declare-fun dimension () Int)
(declare-fun envelope (Int Int) Real)
(declare-fun estimate (Int Int) Real)
(declare-fun exceeds.c (Real Real) Int)
(declare-fun hops () Int)
(declare-fun i () Int)
(declare-fun interval (Int) Int)
(declare-fun k () Int)
(declare-fun liars () Collection)
(declare-fun member (Collection Int) Bool)
(declare-fun oldest_age (Int) Int)
(declare-fun omega (Int Int) Bool)
(declare-fun rho () Real)
(declare-fun stale-start () Bool)
(declare-fun t (Int) Int)
(declare-fun z (Int) Real)
; lemma regular-within-envelope
(define-fun $1 () Bool (and (and (<= 0 i) (< i N)) (not (member liars i))))
(define-fun $2 () Bool (and (and (and (and (<= 0 (- k (* (* 2 hops) T))) (<= 0 k)) (<= 0 (- k (* (* 2 hops) T)))) $1) (and (not (omega k i)) (<= (- k (* (* 2 hops) T)) (- k (age k i))))))
(define-fun $3 () Int (exceeds.c (envelope (- k (* (* 2 hops) T)) k) (- (estimate k i) (z k))))
(define-fun $4 () Bool (or (< (envelope (- k (* (* 2 hops) T)) k) (coordinate (- (estimate k i) (z k)) $3)) (< (coordinate (- (estimate k i) (z k)) $3) (- 0.0 (envelope (- k (* (* 2 hops) T)) k)))))
(assert (=> $2 (not (and (and (<= 0 $3) (< $3 dimension)) $4))))
; lemma envelope-shrinks
(assert (=> (and (<= 0 (- k (* (* 2 hops) T))) (<= (- k (* (* 2 hops) T)) k)) (= (envelope (+ (- k (* (* 2 hops) T)) 1) (+ k 1)) (* rho (envelope (- k (* (* 2 hops) T)) k)))))
; lemma resilient-dated
(define-fun $5 () Int (ite (= hops 0) k (ite (< (interval k) (ite stale-start (* 2 hops) hops)) 0 (t (- (interval k) hops)))))
(assert (=> (and $1 (<= 0 k)) (and (<= 0 hops) (=> (and (<= 0 k) (<= hops (interval k))) (and (not (omega k i)) (<= $5 (- k (age k i))))))))
(define-fun $6 () Bool (=> (<= hops (interval 0)) (and (not (omega 0 i)) (<= (ite (= hops 0) 0 (ite (< (interval 0) (ite stale-start (* 2 hops) hops)) 0 (t (- (interval 0) hops)))) (- 0 (age 0 i))))))
(assert (=> $1 (and (<= 0 hops) $6)))
; contract window-formula
(assert (=> (and (and (<= 0 hops) (<= 0 k)) (< 0 hops)) (and (<= (- k (ite (and (<= 0 k) (<= hops (interval k))) $5 0)) (oldest_age T)) (< (oldest_age T) (* (* 2 hops) T)))))
; model interval-of
(assert (=> (<= 0 k) (and (and (<= 0 (interval k)) (<= (t (interval k)) k)) (< k (t (+ (interval k) 1))))))
; model intervals
(assert (and (= (t 0) 0) (< (t 0) (t 1))))
; premise windows
(assert (<= (- (t 1) (t 0)) T))
; what is given
(assert (and $1 (<= (* (* 2 hops) T) k)))
; the negated conclusion
(assert (not (and (not (and (and (<= 0 $3) (< $3 dimension)) $4)) (= (envelope (- (+ k 1) (* (* 2 hops) T)) (+ k 1)) (* rho (envelope (- k (* (* 2 hops) T)) k))))))
(check-sat)
