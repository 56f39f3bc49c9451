; block-settles: if the earlier blocks are exact from d, block j is exact from the deadline of d +
; n_j
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Matrix 0)
(declare-fun F (Int) Matrix)
(declare-fun N () Int)
(declare-fun age (Int Int Int) Int)
(declare-fun blocks () Int)
(declare-fun d () Int)
(declare-fun estimate (Int Int Int) Real)
(declare-fun hops () Int)
(declare-fun i () Int)
(declare-fun interval (Int) Int)
(declare-fun j () Int)
(declare-fun k () Int)
(declare-fun measures (Int) Bool)
(declare-fun omega (Int Int Int) Bool)
(declare-fun own-substate (Int) Int)
(declare-fun power (Matrix Real Int) Real)
(declare-fun settling (Int) Int)
(declare-fun stale-start () Bool)
(declare-fun substates () Int)
(declare-fun t (Int) Int)
(declare-fun tight_deadline (Int) Int)
(declare-fun unsettled.i (Int Int) Int)
(declare-fun unsettled.k (Int Int) Int)
(declare-fun unsettled.m (Int Int) Int)
(declare-fun z (Int Int) Real)
; lemma source-rolls-out
(define-fun $1 () Bool (and (and (and (<= d (unsettled.k d j)) (and (<= 0 (unsettled.i d j)) (< (unsettled.i d j) N))) (and (<= 0 (unsettled.m d j)) (< (unsettled.m d j) j))) (not (= (- (estimate (unsettled.k d j) (unsettled.i d j) (unsettled.m d j)) (z (unsettled.k d j) (unsettled.m d j))) 0.0))))
(define-fun $2 () Bool (and (and (and (and (<= 0 k) (and (<= 0 i) (< i N))) (and (<= 0 j) (< j blocks))) (<= 0 d)) (not $1)))
(define-fun $3 () Real (power (F j) (- (estimate d i j) (z d j)) (- k d)))
(assert (=> (and (and $2 (<= d k)) (or (and (measures i) (= (own-substate i) j)) (not (and (<= 0 j) (< j substates))))) (= (- (estimate k i j) (z k j)) $3)))
; premise deadbeat
(assert (and (<= 1 (settling j)) (=> (and (and (<= 0 j) (< j blocks)) (<= (settling j) (- k d))) (= $3 0.0))))
; lemma fresh-is-exact
(assert (=> (and $2 (and (not (omega k i j)) (<= (+ d (settling j)) (- k (age k i j))))) (= (- (estimate k i j) (z k j)) 0.0)))
; lemma dated
(define-fun $4 () Int (ite (= hops 0) k (ite (< (interval k) (ite stale-start (* 2 hops) hops)) 0 (t (- (interval k) hops)))))
(assert (=> (and (and (and (<= 0 j) (< j substates)) (and (<= 0 i) (< i N))) (<= 0 k)) (and (<= 0 hops) (=> (and (<= 0 k) (<= hops (interval k))) (and (not (omega k i j)) (<= $4 (- k (age k i j))))))))
; model hops
(assert (= hops (- N 1)))
; contract past-deadline
(assert (=> (and (and (<= 0 hops) (<= 1 (+ d (settling j)))) (<= (tight_deadline (+ d (settling j))) k)) (and (and (and (<= 0 k) (<= hops (interval k))) (<= (+ d (settling j)) $4)) (<= (+ d (settling j)) (tight_deadline (+ d (settling j)))))))
; what is given
(assert (and (and (and (and (and (<= 0 i) (< i N)) (and (<= 0 j) (< j blocks))) (<= 0 d)) (not $1)) (<= (ite (and (<= 0 j) (< j substates)) (tight_deadline (+ d (settling j))) (+ d (settling j))) k)))
; the negated conclusion
(assert (not (= (- (estimate k i j) (z k j)) 0.0)))
(check-sat)
