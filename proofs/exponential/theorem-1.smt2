; theorem-1: Theorem 1: under (C1) and (C2), for any rate ρ in (0, 1), the recipe's gains keep every
; node's error in every sub-state within K·ρ^k, for one constant K
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun N () Int)
(declare-fun asked-rate () Real)
(declare-fun constant.K (Int) Real)
(declare-fun estimate (Int Int Int) Real)
(declare-fun growth () Real)
(declare-fun i () Int)
(declare-fun j () Int)
(declare-fun k () Int)
(declare-fun norm (Real) Real)
(declare-fun nth-power (Real Int) Real)
(declare-fun product (Real Real) Real)
(declare-fun slow-error.i (Real Int) Int)
(declare-fun slow-error.k (Real Int) Int)
(declare-fun slow-error.m (Real Int) Int)
(declare-fun substates () Int)
(declare-fun target (Real Real Int) Real)
(declare-fun z (Int Int) Real)
; lemma recipe-blocks
(define-fun $1 () Bool (and (<= 0 (slow-error.k (constant.K substates) substates)) (and (<= 0 (slow-error.i (constant.K substates) substates)) (< (slow-error.i (constant.K substates) substates) N))))
(define-fun $2 () Real (target asked-rate growth (- substates substates)))
(define-fun $3 () Real (- (estimate (slow-error.k (constant.K substates) substates) (slow-error.i (constant.K substates) substates) (slow-error.m (constant.K substates) substates)) (z (slow-error.k (constant.K substates) substates) (slow-error.m (constant.K substates) substates))))
(define-fun $4 () Bool (and (and $1 (and (<= 0 (slow-error.m (constant.K substates) substates)) (< (slow-error.m (constant.K substates) substates) substates))) (< (product (constant.K substates) (nth-power $2 (slow-error.k (constant.K substates) substates))) (norm $3))))
(assert (and (<= 0.0 (constant.K substates)) (not $4)))
; definition slow-error
(define-fun $5 () Real (product (constant.K substates) (nth-power $2 k)))
(assert (=> (and (and (and (<= 0 k) (and (<= 0 i) (< i N))) (and (<= 0 j) (< j substates))) (< $5 (norm (- (estimate k i j) (z k j))))) $4))
; definition target
(assert (= (target asked-rate growth 0) asked-rate))
; premise any-rate
(assert (and (< 0.0 asked-rate) (< asked-rate 1.0)))
; lemma curves-ascend
(define-fun $6 () Real (product (constant.K substates) (nth-power asked-rate k)))
(assert (=> (and (and (and (<= 0.0 (constant.K substates)) (<= 0.0 $2)) (<= $2 asked-rate)) (<= 0 k)) (and (<= 0.0 $5) (<= $5 $6))))
; what is given
(assert (and (and (<= 0 k) (and (<= 0 i) (< i N))) (and (<= 0 j) (< j substates))))
; the negated conclusion
(assert (not (<= (norm (- (estimate k i j) (z k j))) $6)))
(check-sat)
