; log-of-power: log a^k = k·log a
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun a_ () Real)
(declare-fun k () Int)
(declare-fun logarithm (Real) Real)
(declare-fun nth-power (Real Int) Real)
(declare-fun real (Int) Real)
; definition nth-power
(assert (= (nth-power a_ k) (ite (<= k 0) 1.0 (* a_ (nth-power a_ (- k 1))))))
; definition real
(assert (= (real k) (ite (<= k 0) 0.0 (+ (real (- k 1)) 1.0))))
; model logarithms
(define-fun $1 () Bool (and (and (< 0.0 (* a_ (nth-power a_ (- k 1)))) (= (logarithm (* a_ (nth-power a_ (- k 1)))) (+ (logarithm a_) (logarithm (nth-power a_ (- k 1)))))) (= (<= a_ (nth-power a_ (- k 1))) (<= (logarithm a_) (logarithm (nth-power a_ (- k 1)))))))
(assert (and (= (logarithm 1.0) 0.0) (=> (and (< 0.0 a_) (< 0.0 (nth-power a_ (- k 1)))) $1)))
; lemma scaling
(define-fun $2 () Bool (<= (* (logarithm a_) (real k)) (* (logarithm a_) (+ (real (- k 1)) 1.0))))
(define-fun $3 () Bool (<= (* (logarithm a_) (+ (real (- k 1)) 1.0)) (* (logarithm a_) (real k))))
(assert (=> (<= (real k) (+ (real (- k 1)) 1.0)) (and (=> (<= 0.0 (logarithm a_)) $2) (=> (<= (logarithm a_) 0.0) $3))))
(assert (=> (<= (+ (real (- k 1)) 1.0) (real k)) (and (=> (<= 0.0 (logarithm a_)) $3) (=> (<= (logarithm a_) 0.0) $2))))
(define-fun $4 () Bool (<= (* (logarithm a_) (real k)) (* (logarithm a_) 0.0)))
(define-fun $5 () Bool (<= (* (logarithm a_) 0.0) (* (logarithm a_) (real k))))
(assert (=> (<= (real k) 0.0) (and (=> (<= 0.0 (logarithm a_)) $4) (=> (<= (logarithm a_) 0.0) $5))))
(assert (=> (<= 0.0 (real k)) (and (=> (<= 0.0 (logarithm a_)) $5) (=> (<= (logarithm a_) 0.0) $4))))
; the induction hypothesis
(assert (=> (and (<= 0 (- k 1)) (< (- k 1) k)) (=> (and (< 0.0 a_) (<= 0 (- k 1))) (and (< 0.0 (nth-power a_ (- k 1))) (= (logarithm (nth-power a_ (- k 1))) (* (real (- k 1)) (logarithm a_)))))))
; what is given
(assert (and (< 0.0 a_) (<= 0 k)))
; the negated conclusion
(assert (not (and (< 0.0 (nth-power a_ k)) (= (logarithm (nth-power a_ k)) (* (real k) (logarithm a_))))))
(check-sat)
