; delayed-stays-fresh: a node's information never gets an earlier date
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun N () Int)
(declare-fun age (Int Int Int) Int)
(declare-fun d () Int)
(declare-fun h () Int)
(declare-fun i () Int)
(declare-fun j () Int)
(declare-fun k () Int)
(declare-fun omega (Int Int Int) Bool)
(declare-fun substates () Int)
; lemma delayed-age-growth
(assert (=> (and (and (and (<= 0 (- k 1)) (and (<= 0 i) (< i N))) (and (<= 0 j) (< j substates))) (not (omega (- k 1) i j))) (and (not (omega (+ (- k 1) 1) i j)) (<= (age (+ (- k 1) 1) i j) (+ (age (- k 1) i j) 1)))))
; the induction hypothesis
(define-fun $1 () Bool (and (and (and (<= 0 j) (< j substates)) (and (<= 0 i) (< i N))) (<= 0 h)))
(define-fun $2 () Bool (and (not (omega h i j)) (<= d (- h (age h i j)))))
(assert (=> (and (<= 0 (- k 1)) (< (- k 1) k)) (=> (and (and $1 (<= h (- k 1))) $2) (and (not (omega (- k 1) i j)) (<= d (- (- k 1) (age (- k 1) i j)))))))
; what is given
(assert (and (and $1 (<= h k)) $2))
; the negated conclusion
(assert (not (and (not (omega k i j)) (<= d (- k (age k i j))))))
(check-sat)
