; deadlines-ascend: the deadlines of the blocks never decrease
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Matrix 0)
(declare-fun F (Int) Matrix)
(declare-fun N () Int)
(declare-fun blocks () Int)
(declare-fun due (Int) Int)
(declare-fun hops () Int)
(declare-fun interval (Int) Int)
(declare-fun j () Int)
(declare-fun m () Int)
(declare-fun power (Matrix Real Int) Real)
(declare-fun settling (Int) Int)
(declare-fun stale-start () Bool)
(declare-fun substates () Int)
(declare-fun t (Int) Int)
(declare-fun tight_deadline (Int) Int)
(declare-fun v () Real)
; definition due
(define-fun $1 () Int (tight_deadline (+ (due (- j 1)) (settling (- j 1)))))
(assert (= (due j) (ite (<= j 0) 0 (ite (and (<= 0 (- j 1)) (< (- j 1) substates)) $1 (+ (due (- j 1)) (settling (- j 1)))))))
; model hops
(assert (= hops (- N 1)))
; premise deadbeat
(assert (and (<= 1 (settling (- j 1))) (=> (and (and (<= 0 (- j 1)) (< (- j 1) blocks)) (<= (settling (- j 1)) m)) (= (power (F (- j 1)) v m) 0.0))))
; contract past-deadline
(define-fun $2 () Bool (<= (+ (due (- j 1)) (settling (- j 1))) (ite (= hops 0) (due j) (ite (< (interval (due j)) (ite stale-start (* 2 hops) hops)) 0 (t (- (interval (due j)) hops))))))
(assert (=> (and (and (<= 0 hops) (<= 1 (+ (due (- j 1)) (settling (- j 1))))) (<= $1 (due j))) (and (and (and (<= 0 (due j)) (<= hops (interval (due j)))) $2) (<= (+ (due (- j 1)) (settling (- j 1))) $1))))
; the induction hypothesis
(define-fun $3 () Bool (=> (and (<= 0 (- j 1)) (<= 1 N)) (and (<= 0 (due (- j 1))) (=> (< 0 (- j 1)) (and (<= (due (- (- j 1) 1)) (due (- j 1))) (<= 1 (+ (due (- (- j 1) 1)) (settling (- (- j 1) 1)))))))))
(assert (=> (and (<= 0 (- j 1)) (< (- j 1) j)) $3))
; what is given
(assert (and (<= 0 j) (<= 1 N)))
; the negated conclusion
(assert (not (and (<= 0 (due j)) (=> (< 0 j) (and (<= (due (- j 1)) (due j)) (<= 1 (+ (due (- j 1)) (settling (- j 1)))))))))
(check-sat)
