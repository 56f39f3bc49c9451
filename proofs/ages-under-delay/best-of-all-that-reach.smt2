; best-of-all-that-reach: the best belief so far is as fresh as the node's own, and as each one
; heard
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun age (Int Int Int) Int)
(declare-fun freshest (Int Int Int Int) Int)
(declare-fun i () Int)
(declare-fun j () Int)
(declare-fun k () Int)
(declare-fun m () Int)
(declare-fun n () Int)
(declare-fun omega (Int Int Int) Bool)
(declare-fun s () Int)
(declare-fun sender (Int Int Int) Int)
; definition freshest
(define-fun $1 () Int (ite (and (not (omega k (sender k i (- n 1)) j)) (or (omega k (freshest k i j (- n 1)) j) (< (age k (sender k i (- n 1)) j) (age k (freshest k i j (- n 1)) j)))) (sender k i (- n 1)) (freshest k i j (- n 1))))
(assert (= (freshest k i j n) (ite (<= n 0) i $1)))
; the induction hypothesis
(define-fun $2 () Bool (=> (and (and (<= 0 (- n 1)) (or (= s i) (and (and (<= 0 m) (< m (- n 1))) (= (sender k i m) s)))) (not (omega k s j))) (and (not (omega k (freshest k i j (- n 1)) j)) (<= (age k (freshest k i j (- n 1)) j) (age k s j)))))
(assert (=> (and (<= 0 (- n 1)) (< (- n 1) n)) $2))
; what is given
(assert (and (and (<= 0 n) (or (= s i) (and (and (<= 0 m) (< m n)) (= (sender k i m) s)))) (not (omega k s j))))
; the negated conclusion
(assert (not (and (not (omega k (freshest k i j n) j)) (<= (age k (freshest k i j n) j) (age k s j)))))
(check-sat)
