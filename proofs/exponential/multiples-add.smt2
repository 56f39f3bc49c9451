; multiples-add: multiples of λ^k add up
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun K () Real)
(declare-fun before () Real)
(declare-fun k () Int)
(declare-fun nth-power (Real Int) Real)
(declare-fun rate () Real)
(declare-fun total () Real)
(declare-fun weight () Real)
; lemma scaling
(define-fun $1 () Bool (<= (* (nth-power rate k) (+ before (* weight K))) (* (nth-power rate k) total)))
(define-fun $2 () Bool (<= (* (nth-power rate k) total) (* (nth-power rate k) (+ before (* weight K)))))
(assert (=> (<= (+ before (* weight K)) total) (and (=> (<= 0.0 (nth-power rate k)) $1) (=> (<= (nth-power rate k) 0.0) $2))))
(assert (=> (<= total (+ before (* weight K))) (and (=> (<= 0.0 (nth-power rate k)) $2) (=> (<= (nth-power rate k) 0.0) $1))))
; what is given
(assert (= total (+ before (* weight K))))
; the negated conclusion
(assert (not (<= (+ (* before (nth-power rate k)) (* weight (* K (nth-power rate k)))) (* total (nth-power rate k)))))
(check-sat)
