; count-positive: a set has a member exactly if its count is positive
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Collection 0)
(declare-fun S () Collection)
(declare-fun count (Collection Int) Int)
(declare-fun inhabited.x (Collection Int) Int)
(declare-fun member (Collection Int) Bool)
(declare-fun n () Int)
(declare-fun without (Collection Int) Collection)
; definition count
(assert (= (count S n) (ite (<= n 0) 0 (+ (count S (- n 1)) (ite (member S (- n 1)) 1 0)))))
; definition inhabited
(define-fun $1 () Bool (and (and (<= 0 (inhabited.x S n)) (< (inhabited.x S n) n)) (member S (inhabited.x S n))))
(assert (=> (and (and (<= 0 (- n 1)) (< (- n 1) n)) (member S (- n 1))) $1))
(assert (=> (and (and (<= 0 (inhabited.x S (- n 1))) (< (inhabited.x S (- n 1)) n)) (member S (inhabited.x S (- n 1)))) $1))
; lemma count-without
(assert (= (count (without S (inhabited.x S n)) n) (- (count S n) (ite $1 1 0))))
; lemma count-range
(assert (and (<= 0 (count (without S (inhabited.x S n)) n)) (or (<= (count (without S (inhabited.x S n)) n) n) (= (count (without S (inhabited.x S n)) n) 0))))
; the induction hypothesis
(assert (=> (and (<= 0 (- n 1)) (< (- n 1) n)) (= (and (and (<= 0 (inhabited.x S (- n 1))) (< (inhabited.x S (- n 1)) (- n 1))) (member S (inhabited.x S (- n 1)))) (< 0 (count S (- n 1))))))
; what is given
(assert true)
; the negated conclusion
(assert (not (= $1 (< 0 (count S n)))))
(check-sat)
