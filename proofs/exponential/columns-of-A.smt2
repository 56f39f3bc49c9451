; columns-of-A: what the earlier blocks add through A is Σ_q A_jq·e^(q)
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Matrix 0)
(declare-fun A.block (Int Int) Matrix)
(declare-fun A.column (Int Int) Int)
(declare-fun A.columns (Int Int Int Int Int) Real)
(declare-fun A.coupling (Int Int Int Int) Real)
(declare-fun A.terms (Int) Int)
(declare-fun A.true-coupling (Int Int Int) Real)
(declare-fun blocks () Int)
(declare-fun estimate (Int Int Int) Real)
(declare-fun i () Int)
(declare-fun j () Int)
(declare-fun k () Int)
(declare-fun n () Int)
(declare-fun times (Matrix Real) Real)
(declare-fun z (Int Int) Real)
; lemma one-term-of-A
(define-fun $1 () Bool (and (<= 0 (A.column j (- n 1))) (< (A.column j (- n 1)) j)))
(define-fun $2 () Real (times (A.block j (- n 1)) (- (estimate k i (A.column j (- n 1))) (z k (A.column j (- n 1))))))
(assert (= (A.columns k i j n j) (ite (<= n 0) 0.0 (+ (A.columns k i j (- n 1) j) (ite $1 $2 0.0)))))
; definition A.coupling
(define-fun $3 () Real (times (A.block j (- n 1)) (estimate k i (A.column j (- n 1)))))
(assert (= (A.coupling k i j n) (ite (<= n 0) 0.0 (+ (A.coupling k i j (- n 1)) $3))))
; definition A.true-coupling
(define-fun $4 () Real (times (A.block j (- n 1)) (z k (A.column j (- n 1)))))
(assert (= (A.true-coupling k j n) (ite (<= n 0) 0.0 (+ (A.true-coupling k j (- n 1)) $4))))
; model A-triangular
(assert (and (<= 0 (A.terms j)) (=> (and (<= 0 (- n 1)) (< (- n 1) (A.terms j))) $1)))
; model linear
(assert (= $2 (- $3 $4)))
(assert (= (times (A.block j (- n 1)) 0.0) (- (times (A.block j (- n 1)) 0.0) (times (A.block j (- n 1)) 0.0))))
; the induction hypothesis
(assert (=> (and (<= 0 (- n 1)) (< (- n 1) n)) (=> (and (and (<= 0 j) (< j blocks)) (<= (- n 1) (A.terms j))) (= (A.columns k i j (- n 1) j) (- (A.coupling k i j (- n 1)) (A.true-coupling k j (- n 1)))))))
; what is given
(assert (and (and (<= 0 j) (< j blocks)) (<= n (A.terms j))))
; the negated conclusion
(assert (not (= (A.columns k i j n j) (- (A.coupling k i j n) (A.true-coupling k j n)))))
(check-sat)
