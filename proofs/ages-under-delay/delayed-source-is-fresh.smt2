; delayed-source-is-fresh: a node that is no follower has age 0
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Collection 0)
(declare-fun N () Int)
(declare-fun age (Int Int Int) Int)
(declare-fun blocks () Int)
(declare-fun everything () Collection)
(declare-fun i () Int)
(declare-fun is-message (Int) Bool)
(declare-fun j () Int)
(declare-fun k () Int)
(declare-fun measures (Int) Bool)
(declare-fun member (Collection Int) Bool)
(declare-fun omega (Int Int Int) Bool)
(declare-fun own-substate (Int) Int)
(declare-fun sent (Int) Int)
(declare-fun source (Int) Int)
(declare-fun substates () Int)
(declare-fun without (Collection Int) Collection)
; model sources
(define-fun $1 () Bool (and (and (<= 0 substates) (and (<= 0 (- blocks substates)) (< (- blocks substates) 2))) (=> (and (<= 0 j) (< j substates)) (and (<= 0 (source j)) (< (source j) N)))))
(assert (and $1 (= (and (measures i) (= (own-substate i) j)) (and (and (<= 0 j) (< j substates)) (= i (source j))))))
; lemma holder-age-range
(define-fun $2 () Bool (and (= (and (not (omega k i j)) (= (age k i j) 0)) (and (measures i) (= (own-substate i) j))) (or (omega k i j) (and (and (<= 0 j) (< j substates)) (and (<= 0 (age k i j)) (< (age k i j) (+ k 1)))))))
(assert (=> (and (and (<= 0 k) (or (and (<= 0 i) (< i N)) (and (is-message i) (< (sent i) k)))) (and (<= 0 j) (< j blocks))) $2))
; definition without
(assert (= (member (without everything (source j)) i) (and (member everything i) (not (= i (source j))))))
; definition everything
(assert (= (member everything i) true))
; what is given
(assert (and (and (<= 0 k) (and (<= 0 i) (< i N))) (and (<= 0 j) (< j substates))))
; the negated conclusion
(define-fun $3 () Bool (and (or (omega k i j) (and (<= 0 (age k i j)) (< (age k i j) (+ k 1)))) (or (member (without everything (source j)) i) (and (not (omega k i j)) (= (age k i j) 0)))))
(assert (not $3))
(check-sat)
