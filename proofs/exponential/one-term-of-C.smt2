; one-term-of-C: each term of C counts in its own column
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Matrix 0)
(declare-fun C.block (Int Int) Matrix)
(declare-fun C.column (Int Int) Int)
(declare-fun C.columns (Int Int Int Int Int) Real)
(declare-fun C.entry (Int Int Real Int) Real)
(declare-fun estimate (Int Int Int) Real)
(declare-fun i () Int)
(declare-fun j () Int)
(declare-fun k () Int)
(declare-fun m () Int)
(declare-fun n () Int)
(declare-fun times (Matrix Real) Real)
(declare-fun z (Int Int) Real)
; definition C.columns
(define-fun $1 () Real (C.entry j (- m 1) (- (estimate k i (- m 1)) (z k (- m 1))) n))
(assert (= (C.columns k i j n m) (ite (<= m 0) 0.0 (+ (C.columns k i j n (- m 1)) $1))))
(define-fun $2 () Real (C.entry j (- m 1) (- (estimate k i (- m 1)) (z k (- m 1))) (- n 1)))
(assert (= (C.columns k i j (- n 1) m) (ite (<= m 0) 0.0 (+ (C.columns k i j (- n 1) (- m 1)) $2))))
; definition C.entry
(assert (= $1 (ite (<= n 0) 0.0 (+ $2 (ite (= (C.column j (- n 1)) (- m 1)) (times (C.block j (- n 1)) (- (estimate k i (- m 1)) (z k (- m 1)))) 0.0)))))
; the induction hypothesis
(define-fun $3 () Real (times (C.block j (- n 1)) (- (estimate k i (C.column j (- n 1))) (z k (C.column j (- n 1))))))
(define-fun $4 () Bool (= (C.columns k i j n (- m 1)) (ite (<= n 0) 0.0 (+ (C.columns k i j (- n 1) (- m 1)) (ite (and (<= 0 (C.column j (- n 1))) (< (C.column j (- n 1)) (- m 1))) $3 0.0)))))
(assert (=> (and (<= 0 (- m 1)) (< (- m 1) m)) $4))
; what is given
(assert true)
; the negated conclusion
(assert (not (= (C.columns k i j n m) (ite (<= n 0) 0.0 (+ (C.columns k i j (- n 1) m) (ite (and (<= 0 (C.column j (- n 1))) (< (C.column j (- n 1)) m)) $3 0.0))))))
(check-sat)
