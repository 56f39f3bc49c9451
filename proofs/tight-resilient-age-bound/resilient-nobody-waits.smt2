; resilient-nobody-waits: after hops intervals no node waits
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Collection 0)
(declare-fun N () Int)
(declare-fun count (Collection Int) Int)
(declare-fun followers () Collection)
(declare-fun hops () Int)
(declare-fun i () Int)
(declare-fun inhabited.x (Collection Int) Int)
(declare-fun member (Collection Int) Bool)
(declare-fun q () Int)
(declare-fun waiting (Int Int) Collection)
; model hops
(assert (<= (count followers N) hops))
; lemma resilient-fewer-wait
(assert (=> (and (<= 0 q) (<= 0 hops)) (or (<= (count (waiting q hops) N) (- hops hops)) (<= (count (waiting q hops) N) 0))))
; lemma count-range
(assert (and (<= 0 (count followers N)) (or (<= (count followers N) N) (= (count followers N) 0))))
; lemma count-positive
(define-fun $1 () Bool (and (and (<= 0 (inhabited.x (waiting q hops) N)) (< (inhabited.x (waiting q hops) N) N)) (member (waiting q hops) (inhabited.x (waiting q hops) N))))
(assert (= $1 (< 0 (count (waiting q hops) N))))
; definition inhabited
(define-fun $2 () Bool (and (and (<= 0 i) (< i N)) (member (waiting q hops) i)))
(assert (=> $2 $1))
; what is given
(assert (<= 0 q))
; the negated conclusion
(assert (not (and (<= 0 hops) (not $2))))
(check-sat)
