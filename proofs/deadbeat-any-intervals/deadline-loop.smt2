; deadline-loop: each round of `AgeLaw.tight_deadline` starts from the deadline that the round
; before left
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun deadline-so-far (Int) Int)
(declare-fun due (Int) Int)
(declare-fun hops () Int)
(declare-fun interval (Int) Int)
(declare-fun n () Int)
(declare-fun settling (Int) Int)
(declare-fun stale-start () Bool)
(declare-fun substates () Int)
(declare-fun t (Int) Int)
(declare-fun tight_deadline (Int) Int)
(declare-fun tight_deadline.none (Int) Bool)
; definition due
(define-fun $1 () Int (tight_deadline (+ (due (- n 1)) (settling (- n 1)))))
(assert (= (due n) (ite (<= n 0) 0 (ite (and (<= 0 (- n 1)) (< (- n 1) substates)) $1 (+ (due (- n 1)) (settling (- n 1)))))))
; code tight_deadline
(define-fun $2 () Bool (=> (or (= hops 0) (and (not (= hops 0)) stale-start) (and (not (= hops 0)) (not stale-start))) (= (tight_deadline.none (+ (due (- n 1)) (settling (- n 1)))) false)))
(define-fun $3 () Int (+ (+ (interval (- (+ 0 (+ (due (- n 1)) (settling (- n 1)))) 1)) 1) hops))
(assert (and $2 (=> (= hops 0) (= $1 (+ 0 (+ (due (- n 1)) (settling (- n 1)))))) (=> (and (not (= hops 0)) stale-start) (= $1 (t (ite (< $3 (* 2 hops)) (* 2 hops) $3)))) (=> (and (not (= hops 0)) (not stale-start)) (= $1 (t (ite (< $3 hops) hops $3))))))
; code whole_deadline
(assert (= (deadline-so-far 0) 0))
(define-fun $4 () Int (+ (+ (interval (- (+ (deadline-so-far (- n 1)) (settling (- n 1))) 1)) 1) hops))
(define-fun $5 () Bool (= (deadline-so-far (+ (- n 1) 1)) (ite (= hops 0) (+ (deadline-so-far (- n 1)) (settling (- n 1))) (ite stale-start (t (ite (< $4 (* 2 hops)) (* 2 hops) $4)) (t (ite (< $4 hops) hops $4))))))
(assert (=> (and (<= 0 (- n 1)) (< (- n 1) (ite (< substates 0) 0 substates))) $5))
; the induction hypothesis
(assert (=> (and (<= 0 (- n 1)) (< (- n 1) n)) (=> (and (<= 0 (- n 1)) (<= (- n 1) substates)) (= (deadline-so-far (- n 1)) (due (- n 1))))))
; what is given
(assert (and (<= 0 n) (<= n substates)))
; the negated conclusion
(assert (not (= (deadline-so-far n) (due n))))
(check-sat)
