; columns-of-C: what the earlier blocks add through C is Σ_q C_jq·e^(q)
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Matrix 0)
(declare-fun C.block (Int Int) Matrix)
(declare-fun C.column (Int Int) Int)
(declare-fun C.columns (Int Int Int Int Int) Real)
(declare-fun C.coupling (Int Int Int Int) Real)
(declare-fun C.terms (Int) Int)
(declare-fun C.true-coupling (Int Int Int) Real)
(declare-fun blocks () Int)
(declare-fun estimate (Int Int Int) Real)
(declare-fun i () Int)
(declare-fun j () Int)
(declare-fun k () Int)
(declare-fun n () Int)
(declare-fun times (Matrix Real) Real)
(declare-fun z (Int Int) Real)
; lemma one-term-of-C
(define-fun $1 () Bool (and (<= 0 (C.column j (- n 1))) (< (C.column j (- n 1)) j)))
(define-fun $2 () Real (times (C.block j (- n 1)) (- (estimate k i (C.column j (- n 1))) (z k (C.column j (- n 1))))))
(assert (= (C.columns k i j n j) (ite (<= n 0) 0.0 (+ (C.columns k i j (- n 1) j) (ite $1 $2 0.0)))))
; definition C.coupling
(define-fun $3 () Real (times (C.block j (- n 1)) (estimate k i (C.column j (- n 1)))))
(assert (= (C.coupling k i j n) (ite (<= n 0) 0.0 (+ (C.coupling k i j (- n 1)) $3))))
; definition C.true-coupling
(define-fun $4 () Real (times (C.block j (- n 1)) (z k (C.column j (- n 1)))))
(assert (= (C.true-coupling k j n) (ite (<= n 0) 0.0 (+ (C.true-coupling k j (- n 1)) $4))))
; model C-triangular
(assert (and (<= 0 (C.terms j)) (=> (and (<= 0 (- n 1)) (< (- n 1) (C.terms j))) $1)))
; model linear
(assert (= $2 (- $3 $4)))
(assert (= (times (C.block j (- n 1)) 0.0) (- (times (C.block j (- n 1)) 0.0) (times (C.block j (- n 1)) 0.0))))
; the induction hypothesis
(assert (=> (and (<= 0 (- n 1)) (< (- n 1) n)) (=> (and (and (<= 0 j) (< j blocks)) (<= (- n 1) (C.terms j))) (= (C.columns k i j (- n 1) j) (- (C.coupling k i j (- n 1)) (C.true-coupling k j (- n 1)))))))
; what is given
(assert (and (and (<= 0 j) (< j blocks)) (<= n (C.terms j))))
; the negated conclusion
(assert (not (= (C.columns k i j n j) (- (C.coupling k i j n) (C.true-coupling k j n)))))
(check-sat)
