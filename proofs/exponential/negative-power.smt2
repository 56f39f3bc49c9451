; negative-power: 0 < a^(-h) ≤ 1 and a^(-h)·a^h = 1, where a ≥ 1
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun a_ () Real)
(declare-fun h () Int)
(declare-fun logarithm (Real) Real)
(declare-fun nth-power (Real Int) Real)
(declare-fun raised (Real Real) Real)
(declare-fun real (Int) Real)
; definition real
(assert (= (real (- 0 h)) (ite (<= (- 0 h) 0) 0.0 (+ (real (- (- 0 h) 1)) 1.0))))
; lemma real-order
(assert (=> (<= 0 h) (and (and (<= 0.0 (real h)) (<= 0.0 (real (- h h)))) (= (real h) (+ (real h) (real (- h h)))))))
; model real-powers
(define-fun $1 () Real (raised a_ (- (real (- 0 h)) (real (- 0 (- 0 h))))))
(assert (=> (< 0.0 a_) (and (< 0.0 $1) (= (logarithm $1) (* (- (real (- 0 h)) (real (- 0 (- 0 h)))) (logarithm a_))))))
; lemma log-of-power
(assert (=> (and (< 0.0 a_) (<= 0 h)) (and (< 0.0 (nth-power a_ h)) (= (logarithm (nth-power a_ h)) (* (real h) (logarithm a_))))))
; model logarithms
(assert (and (= (logarithm 1.0) 0.0) (=> (< 0.0 a_) (and (and (< 0.0 (* 1.0 a_)) (= (logarithm (* 1.0 a_)) (+ (logarithm 1.0) (logarithm a_)))) (= (<= 1.0 a_) (<= (logarithm 1.0) (logarithm a_)))))))
(assert (and (= (logarithm 1.0) 0.0) (=> (< 0.0 $1) (and (and (< 0.0 (* $1 1.0)) (= (logarithm (* $1 1.0)) (+ (logarithm $1) (logarithm 1.0)))) (= (<= $1 1.0) (<= (logarithm $1) (logarithm 1.0)))))))
(define-fun $2 () Bool (and (and (< 0.0 (* $1 (nth-power a_ h))) (= (logarithm (* $1 (nth-power a_ h))) (+ (logarithm $1) (logarithm (nth-power a_ h))))) (= (<= $1 (nth-power a_ h)) (<= (logarithm $1) (logarithm (nth-power a_ h))))))
(assert (and (= (logarithm 1.0) 0.0) (=> (and (< 0.0 $1) (< 0.0 (nth-power a_ h))) $2)))
(define-fun $3 () Bool (and (and (< 0.0 (* (* $1 (nth-power a_ h)) 1.0)) (= (logarithm (* (* $1 (nth-power a_ h)) 1.0)) (+ (logarithm (* $1 (nth-power a_ h))) (logarithm 1.0)))) (= (<= (* $1 (nth-power a_ h)) 1.0) (<= (logarithm (* $1 (nth-power a_ h))) (logarithm 1.0)))))
(assert (and (= (logarithm 1.0) 0.0) (=> (< 0.0 (* $1 (nth-power a_ h))) $3)))
(define-fun $4 () Bool (and (and (< 0.0 (* 1.0 (* $1 (nth-power a_ h)))) (= (logarithm (* 1.0 (* $1 (nth-power a_ h)))) (+ (logarithm 1.0) (logarithm (* $1 (nth-power a_ h)))))) (= (<= 1.0 (* $1 (nth-power a_ h))) (<= (logarithm 1.0) (logarithm (* $1 (nth-power a_ h)))))))
(assert (and (= (logarithm 1.0) 0.0) (=> (< 0.0 (* $1 (nth-power a_ h))) $4)))
; lemma scaling
(define-fun $5 () Real (* (logarithm a_) (- (real (- 0 h)) (real (- 0 (- 0 h))))))
(assert (=> (<= (- (real (- 0 h)) (real (- 0 (- 0 h)))) (- 0.0 (real h))) (and (=> (<= 0.0 (logarithm a_)) (<= $5 (* (logarithm a_) (- 0.0 (real h))))) (=> (<= (logarithm a_) 0.0) (<= (* (logarithm a_) (- 0.0 (real h))) $5)))))
(assert (=> (<= (- 0.0 (real h)) (- (real (- 0 h)) (real (- 0 (- 0 h))))) (and (=> (<= 0.0 (logarithm a_)) (<= (* (logarithm a_) (- 0.0 (real h))) $5)) (=> (<= (logarithm a_) 0.0) (<= $5 (* (logarithm a_) (- 0.0 (real h))))))))
(define-fun $6 () Bool (and (=> (<= 0.0 (logarithm a_)) (<= (* (logarithm a_) 0.0) (* (logarithm a_) (real h)))) (=> (<= (logarithm a_) 0.0) (<= (* (logarithm a_) (real h)) (* (logarithm a_) 0.0)))))
(assert (=> (<= 0.0 (real h)) $6))
; what is given
(assert (and (<= 1.0 a_) (<= 0 h)))
; the negated conclusion
(assert (not (and (and (< 0.0 $1) (<= $1 1.0)) (= (* $1 (nth-power a_ h)) 1.0))))
(check-sat)
