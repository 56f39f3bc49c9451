; one-term-of-A: each term of A counts in its own column
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Matrix 0)
(declare-fun A.block (Int Int) Matrix)
(declare-fun A.column (Int Int) Int)
(declare-fun A.columns (Int Int Int Int Int) Real)
(declare-fun A.entry (Int Int Real Int) Real)
(declare-fun estimate (Int Int Int) Real)
(declare-fun i () Int)
(declare-fun j () Int)
(declare-fun k () Int)
(declare-fun m () Int)
(declare-fun n () Int)
(declare-fun times (Matrix Real) Real)
(declare-fun z (Int Int) Real)
; definition A.columns
(define-fun $1 () Real (A.entry j (- m 1) (- (estimate k i (- m 1)) (z k (- m 1))) n))
(assert (= (A.columns k i j n m) (ite (<= m 0) 0.0 (+ (A.columns k i j n (- m 1)) $1))))
(define-fun $2 () Real (A.entry j (- m 1) (- (estimate k i (- m 1)) (z k (- m 1))) (- n 1)))
(assert (= (A.columns k i j (- n 1) m) (ite (<= m 0) 0.0 (+ (A.columns k i j (- n 1) (- m 1)) $2))))
; definition A.entry
(assert (= $1 (ite (<= n 0) 0.0 (+ $2 (ite (= (A.column j (- n 1)) (- m 1)) (times (A.block j (- n 1)) (- (estimate k i (- m 1)) (z k (- m 1)))) 0.0)))))
; the induction hypothesis
(define-fun $3 () Real (times (A.block j (- n 1)) (- (estimate k i (A.column j (- n 1))) (z k (A.column j (- n 1))))))
(define-fun $4 () Bool (= (A.columns k i j n (- m 1)) (ite (<= n 0) 0.0 (+ (A.columns k i j (- n 1) (- m 1)) (ite (and (<= 0 (A.column j (- n 1))) (< (A.column j (- n 1)) (- m 1))) $3 0.0)))))
(assert (=> (and (<= 0 (- m 1)) (< (- m 1) m)) $4))
; what is given
(assert true)
; the negated conclusion
(assert (not (= (A.columns k i j n m) (ite (<= n 0) 0.0 (+ (A.columns k i j (- n 1) m) (ite (and (<= 0 (A.column j (- n 1))) (< (A.column j (- n 1)) m)) $3 0.0))))))
(check-sat)
