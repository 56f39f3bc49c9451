; resilient-source-rolls-out: undisturbed, a regular source's own error is F^k e[0]
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Collection 0)
(declare-sort Matrix 0)
(declare-fun F (Int) Matrix)
(declare-fun L (Int) Matrix)
(declare-fun N () Int)
(declare-fun i () Int)
(declare-fun is-source (Int) Bool)
(declare-fun k () Int)
(declare-fun liars () Collection)
(declare-fun local (Int Int) Real)
(declare-fun member (Collection Int) Bool)
(declare-fun noise (Int Int) Real)
(declare-fun power (Matrix Real Int) Real)
(declare-fun seen (Int Int) Real)
(declare-fun seen-w (Int Int) Real)
(declare-fun times (Matrix Real) Real)
(declare-fun w (Int) Real)
; definition power
(assert (= (power (F i) (- (local 0 i) (seen 0 i)) k) (ite (<= k 0) (- (local 0 i) (seen 0 i)) (times (F i) (power (F i) (- (local 0 i) (seen 0 i)) (- k 1))))))
; lemma resilient-source-error
(define-fun $1 () Bool (and (and (<= 0 i) (< i N)) (not (member liars i))))
(define-fun $2 () Bool (= (- (local (+ (- k 1) 1) i) (seen (+ (- k 1) 1) i)) (+ (times (F i) (- (local (- k 1) i) (seen (- k 1) i))) (- (times (L i) (noise (- k 1) i)) (seen-w (- k 1) i)))))
(assert (=> (and (and (<= 0 (- k 1)) $1) (is-source i)) $2))
; premise no-disturbance
(assert (and (=> (<= 0 (- k 1)) (= (w (- k 1)) 0.0)) (=> (and (and (<= 0 (- k 1)) $1) (is-source i)) (and (= (seen-w (- k 1) i) 0.0) (= (noise (- k 1) i) 0.0)))))
; model linear
(assert (= (times (L i) 0.0) (- (times (L i) 0.0) (times (L i) 0.0))))
; the induction hypothesis
(assert (=> (and (<= 0 (- k 1)) (< (- k 1) k)) (=> (and (and (<= 0 (- k 1)) $1) (is-source i)) (= (- (local (- k 1) i) (seen (- k 1) i)) (power (F i) (- (local 0 i) (seen 0 i)) (- k 1))))))
; what is given
(assert (and (and (<= 0 k) $1) (is-source i)))
; the negated conclusion
(assert (not (= (- (local k i) (seen k i)) (power (F i) (- (local 0 i) (seen 0 i)) k))))
(check-sat)
