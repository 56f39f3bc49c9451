; reports-part: a regular source's error in the block is a part of its own error
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Collection 0)
(declare-sort Matrix 0)
(declare-fun N () Int)
(declare-fun estimate (Int Int) Real)
(declare-fun i () Int)
(declare-fun is-source (Int) Bool)
(declare-fun k () Int)
(declare-fun liars () Collection)
(declare-fun local (Int Int) Real)
(declare-fun member (Collection Int) Bool)
(declare-fun part (Int) Matrix)
(declare-fun seen (Int Int) Real)
(declare-fun times (Matrix Real) Real)
(declare-fun z (Int) Real)
; model views
(assert (=> (and (and (<= 0 k) (and (and (<= 0 i) (< i N)) (not (member liars i)))) (is-source i)) (and (= (estimate k i) (times (part i) (local k i))) (= (z k) (times (part i) (seen k i))))))
; model linear
(assert (= (times (part i) (- (local k i) (seen k i))) (- (times (part i) (local k i)) (times (part i) (seen k i)))))
(assert (= (times (part i) 0.0) (- (times (part i) 0.0) (times (part i) 0.0))))
; what is given
(assert (and (and (<= 0 k) (and (and (<= 0 i) (< i N)) (not (member liars i)))) (is-source i)))
; the negated conclusion
(assert (not (and (= (- (estimate k i) (z k)) (times (part i) (- (local k i) (seen k i)))) (= (times (part i) 0.0) 0.0))))
(check-sat)
