; count-complement: a set and its complement together have n members below n
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Collection 0)
(declare-fun S () Collection)
(declare-fun count (Collection Int) Int)
(declare-fun everything () Collection)
(declare-fun member (Collection Int) Bool)
(declare-fun minus (Collection Collection) Collection)
(declare-fun n () Int)
; definition count
(assert (= (count S n) (ite (<= n 0) 0 (+ (count S (- n 1)) (ite (member S (- n 1)) 1 0)))))
(assert (= (count (minus S everything) n) (ite (<= n 0) 0 (+ (count (minus S everything) (- n 1)) (ite (member (minus S everything) (- n 1)) 1 0)))))
; definition everything
(assert (= (member everything (- n 1)) true))
; definition minus
(assert (= (member (minus S everything) (- n 1)) (and (member everything (- n 1)) (not (member S (- n 1))))))
; the induction hypothesis
(assert (=> (and (<= 0 (- n 1)) (< (- n 1) n)) (=> (<= 0 (- n 1)) (= (+ (count S (- n 1)) (count (minus S everything) (- n 1))) (- n 1)))))
; what is given
(assert (<= 0 n))
; the negated conclusion
(assert (not (= (+ (count S n) (count (minus S everything) n)) n)))
(check-sat)
