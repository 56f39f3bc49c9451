; tight-formula: `AgeLaw.tight_bound` is the time since the oldest date
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun hops () Int)
(declare-fun interval (Int) Int)
(declare-fun k () Int)
(declare-fun stale-start () Bool)
(declare-fun t (Int) Int)
(declare-fun tight_bound (Int) Int)
(declare-fun tight_bound.none (Int) Bool)
; code tight_bound
(define-fun $1 () Bool (and (not (< (interval k) hops)) (not (= hops 0)) stale-start (< (interval k) (* 2 hops))))
(define-fun $2 () Bool (and (not (< (interval k) hops)) (not (= hops 0)) stale-start (not (< (interval k) (* 2 hops)))))
(define-fun $3 () Bool (and (not (< (interval k) hops)) (not (= hops 0)) (not stale-start)))
(assert (and (=> (< (interval k) hops) (= (tight_bound.none k) true)) (=> (or (and (not (< (interval k) hops)) (= hops 0)) $1 $2 $3) (= (tight_bound.none k) false)) (=> (and (not (< (interval k) hops)) (= hops 0)) (= (tight_bound k) 0)) (=> $1 (= (tight_bound k) k)) (=> (or $2 $3) (= (tight_bound k) (- k (t (- (interval k) hops)))))))
; what is given
(assert (and (<= 0 hops) (<= 0 k)))
; the negated conclusion
(define-fun $4 () Bool (=> (and (<= 0 k) (<= hops (interval k))) (= (tight_bound k) (- k (ite (= hops 0) k (ite (< (interval k) (ite stale-start (* 2 hops) hops)) 0 (t (- (interval k) hops))))))))
(assert (not (and (= (not (tight_bound.none k)) (and (<= 0 k) (<= hops (interval k)))) $4)))
(check-sat)
