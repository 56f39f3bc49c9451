; delayed-nobody-waits: after hops intervals no node waits
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Collection 0)
(declare-fun N () Int)
(declare-fun count (Collection Int) Int)
(declare-fun everything () Collection)
(declare-fun hops () Int)
(declare-fun i () Int)
(declare-fun inhabited.x (Collection Int) Int)
(declare-fun j () Int)
(declare-fun member (Collection Int) Bool)
(declare-fun q () Int)
(declare-fun source (Int) Int)
(declare-fun substates () Int)
(declare-fun waiting (Int Int Int) Collection)
(declare-fun without (Collection Int) Collection)
; lemma followers
(assert (=> (and (<= 0 j) (< j substates)) (= (count (without everything (source j)) N) hops)))
; lemma delayed-fewer-wait
(assert (=> (and (and (and (<= 0 j) (< j substates)) (<= 0 q)) (<= 0 hops)) (or (<= (count (waiting j q hops) N) (- hops hops)) (<= (count (waiting j q hops) N) 0))))
; lemma count-range
(assert (and (<= 0 (count (without everything (source j)) N)) (or (<= (count (without everything (source j)) N) N) (= (count (without everything (source j)) N) 0))))
; lemma count-positive
(define-fun $1 () Bool (and (and (<= 0 (inhabited.x (waiting j q hops) N)) (< (inhabited.x (waiting j q hops) N) N)) (member (waiting j q hops) (inhabited.x (waiting j q hops) N))))
(assert (= $1 (< 0 (count (waiting j q hops) N))))
; definition inhabited
(define-fun $2 () Bool (and (and (<= 0 i) (< i N)) (member (waiting j q hops) i)))
(assert (=> $2 $1))
; what is given
(assert (and (and (<= 0 j) (< j substates)) (<= 0 q)))
; the negated conclusion
(assert (not (and (<= 0 hops) (not $2))))
(check-sat)
