; near-liars-are-liars: no more liars send to a node than there are liars
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Collection 0)
(declare-fun count (Collection Int) Int)
(declare-fun degree (Int Int) Int)
(declare-fun ever-sends.k (Int Int) Int)
(declare-fun ever-sends.n (Int Int) Int)
(declare-fun i () Int)
(declare-fun liars () Collection)
(declare-fun link (Int Int Int) Bool)
(declare-fun member (Collection Int) Bool)
(declare-fun n () Int)
(declare-fun near-liars (Int) Collection)
(declare-fun sender (Int Int Int) Int)
; definition count
(assert (= (count (near-liars i) n) (ite (<= n 0) 0 (+ (count (near-liars i) (- n 1)) (ite (member (near-liars i) (- n 1)) 1 0)))))
(assert (= (count liars n) (ite (<= n 0) 0 (+ (count liars (- n 1)) (ite (member liars (- n 1)) 1 0)))))
; definition near-liars
(define-fun $1 () Bool (and (and (<= 0 (ever-sends.n i (- n 1))) (< (ever-sends.n i (- n 1)) (degree (ever-sends.k i (- n 1)) i))) (= (sender (ever-sends.k i (- n 1)) i (ever-sends.n i (- n 1))) (- n 1))))
(assert (= (member (near-liars i) (- n 1)) (and (member liars (- n 1)) (and (<= 0 (ever-sends.k i (- n 1))) (or (link (ever-sends.k i (- n 1)) (- n 1) i) $1)))))
; the induction hypothesis
(assert (=> (and (<= 0 (- n 1)) (< (- n 1) n)) (<= (count (near-liars i) (- n 1)) (count liars (- n 1)))))
; what is given
(assert true)
; the negated conclusion
(assert (not (<= (count (near-liars i) n) (count liars n))))
(check-sat)
