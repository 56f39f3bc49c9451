; passage-through-A: the error e of each earlier block adds at most ‖A_jq‖·‖e‖
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun A.columns (Int Int Int Int Int) Real)
(declare-fun A.coupling (Int Int Int Int) Real)
(declare-fun A.entry (Int Int Real Int) Real)
(declare-fun A.terms (Int) Int)
(declare-fun A.true-coupling (Int Int Int) Real)
(declare-fun blocks () Int)
(declare-fun estimate (Int Int Int) Real)
(declare-fun i () Int)
(declare-fun j () Int)
(declare-fun k () Int)
(declare-fun m () Int)
(declare-fun norm (Real) Real)
(declare-fun norm-of-A (Int Int) Real)
(declare-fun z (Int Int) Real)
; definition A.columns
(define-fun $1 () Real (A.entry j (- m 1) (- (estimate k i (- m 1)) (z k (- m 1))) (A.terms j)))
(assert (= (A.columns k i j (A.terms j) m) (ite (<= m 0) 0.0 (+ (A.columns k i j (A.terms j) (- m 1)) $1))))
; lemma columns-of-A
(define-fun $2 () Real (- (A.coupling k i j (A.terms j)) (A.true-coupling k j (A.terms j))))
(assert (=> (and (<= 0 j) (< j blocks)) (= (A.columns k i j (A.terms j) j) $2)))
; model norms-of-A
(define-fun $3 () Real (* (norm-of-A j (- m 1)) (norm (- (estimate k i (- m 1)) (z k (- m 1))))))
(assert (=> (and (and (<= 0 (- m 1)) (< (- m 1) j)) (< j blocks)) (and (<= 0.0 (norm-of-A j (- m 1))) (<= (norm $1) $3))))
; model norm
(define-fun $4 () Real (+ (norm (A.columns k i j (A.terms j) (- m 1))) (norm $1)))
(assert (and (and (and (= (norm 0.0) 0.0) (<= 0.0 (norm (A.columns k i j (A.terms j) (- m 1))))) (<= (norm (+ (A.columns k i j (A.terms j) (- m 1)) $1)) $4)) (<= (norm (- (A.columns k i j (A.terms j) (- m 1)) $1)) $4)))
; what is given
(assert (and (and (<= 0 j) (< j blocks)) (<= m j)))
; the negated conclusion
(define-fun $5 () Bool (ite (<= m 0) (= (norm (A.columns k i j (A.terms j) m)) 0.0) (and (<= 0.0 (norm-of-A j (- m 1))) (<= (norm (A.columns k i j (A.terms j) m)) (+ (norm (A.columns k i j (A.terms j) (- m 1))) $3)))))
(assert (not (and $5 (=> (= m j) (= (A.columns k i j (A.terms j) m) $2)))))
(check-sat)
