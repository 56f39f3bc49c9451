; stays-open-loop: in a block without a regular source, every regular node runs open loop for ever
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Collection 0)
(declare-sort Region 0)
(declare-fun N () Int)
(declare-fun age (Int Int) Int)
(declare-fun carried (Int Int) Region)
(declare-fun dimension () Int)
(declare-fun estimate (Int Int) Real)
(declare-fun i () Int)
(declare-fun inside (Region Real) Bool)
(declare-fun is-source (Int) Bool)
(declare-fun k () Int)
(declare-fun liars () Collection)
(declare-fun member (Collection Int) Bool)
(declare-fun omega (Int Int) Bool)
(declare-fun some-source.s () Int)
; lemma resilient-age-range
(define-fun $1 () Bool (and (and (<= 0 i) (< i N)) (not (member liars i))))
(assert (=> (and (<= 0 k) $1) (and (= (and (not (omega k i)) (= (age k i) 0)) (is-source i)) (or (omega k i) (and (<= 0 (age k i)) (< (age k i) (+ k 1)))))))
; definition some-source
(define-fun $2 () Bool (and (and (and (<= 0 some-source.s) (< some-source.s N)) (not (member liars some-source.s))) (is-source some-source.s)))
(assert (=> (and $1 (is-source i)) $2))
; lemma estimate-in-box
(assert (=> (and (and (and (<= 0 k) $1) (not (is-source i))) (and (not (omega k i)) (<= 0 (- k (age k i))))) (inside (carried 0 k) (estimate k i))))
; lemma nothing-carried
(assert (=> (and (not $2) (<= 1 dimension)) (not (inside (carried 0 k) (estimate k i)))))
; what is given
(assert (and (and (and (<= 0 k) $1) (<= 1 dimension)) (not (omega k i))))
; the negated conclusion
(assert (not $2))
(check-sat)
