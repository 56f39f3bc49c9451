; delayed-only-followers-wait: from interval q on, one node stops waiting in each interval; only
; followers wait
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Collection 0)
(declare-fun entering-link.i (Collection Int) Int)
(declare-fun everything () Collection)
(declare-fun j () Int)
(declare-fun m () Int)
(declare-fun member (Collection Int) Bool)
(declare-fun q () Int)
(declare-fun source (Int) Int)
(declare-fun waiting (Int Int Int) Collection)
(declare-fun without (Collection Int) Collection)
(declare-fun x () Int)
; definition waiting
(define-fun $1 () Int (entering-link.i (waiting j q (- m 1)) (- (+ q m) 1)))
(assert (= (waiting j q m) (ite (<= m 0) (without everything (source j)) (without (waiting j q (- m 1)) $1))))
; definition without
(assert (= (member (without (waiting j q (- m 1)) $1) x) (and (member (waiting j q (- m 1)) x) (not (= x $1)))))
; the induction hypothesis
(assert (=> (and (<= 0 (- m 1)) (< (- m 1) m)) (=> (member (waiting j q (- m 1)) x) (member (without everything (source j)) x))))
; what is given
(assert (member (waiting j q m) x))
; the negated conclusion
(assert (not (member (without everything (source j)) x)))
(check-sat)
