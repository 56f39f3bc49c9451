; resilient-fewer-wait: after m intervals at most hops - m nodes wait
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Collection 0)
(declare-fun N () Int)
(declare-fun count (Collection Int) Int)
(declare-fun f () Int)
(declare-fun followers () Collection)
(declare-fun hops () Int)
(declare-fun inhabited.x (Collection Int) Int)
(declare-fun m () Int)
(declare-fun member (Collection Int) Bool)
(declare-fun neighbours (Collection Int) Collection)
(declare-fun q () Int)
(declare-fun reachable (Int Collection) Int)
(declare-fun stray.x (Collection) Int)
(declare-fun waiting (Int Int) Collection)
(declare-fun without (Collection Int) Collection)
; model hops
(assert (<= (count followers N) hops))
; definition waiting
(define-fun $1 () Collection (without (waiting q (- m 1)) (reachable (- (+ q m) 1) (waiting q (- m 1)))))
(assert (= (waiting q m) (ite (<= m 0) followers $1)))
; lemma resilient-only-followers-wait
(define-fun $2 () Bool (member (waiting q (- m 1)) (stray.x (waiting q (- m 1)))))
(assert (=> $2 (member followers (stray.x (waiting q (- m 1))))))
; premise robust
(define-fun $3 () Bool (and (and (<= 0 (inhabited.x (waiting q (- m 1)) N)) (< (inhabited.x (waiting q (- m 1)) N) N)) (member (waiting q (- m 1)) (inhabited.x (waiting q (- m 1)) N))))
(define-fun $4 () Bool (and (and (<= 0 (- (+ q m) 1)) $3) (not (and (and (and (<= 0 (stray.x (waiting q (- m 1)))) (< (stray.x (waiting q (- m 1))) N)) $2) (not (member followers (stray.x (waiting q (- m 1)))))))))
(define-fun $5 () Bool (and (and (<= 0 (reachable (- (+ q m) 1) (waiting q (- m 1)))) (< (reachable (- (+ q m) 1) (waiting q (- m 1))) N)) (member (waiting q (- m 1)) (reachable (- (+ q m) 1) (waiting q (- m 1))))))
(assert (=> $4 (and $5 (<= (+ (* 3 f) 1) (count (neighbours (waiting q (- m 1)) (- (+ q m) 1)) N)))))
; lemma count-positive
(assert (= $3 (< 0 (count (waiting q (- m 1)) N))))
; lemma count-without
(assert (= (count $1 N) (- (count (waiting q (- m 1)) N) (ite $5 1 0))))
; the induction hypothesis
(assert (=> (and (<= 0 (- m 1)) (< (- m 1) m)) (=> (and (<= 0 q) (<= 0 (- m 1))) (or (<= (count (waiting q (- m 1)) N) (- hops (- m 1))) (<= (count (waiting q (- m 1)) N) 0)))))
; what is given
(assert (and (<= 0 q) (<= 0 m)))
; the negated conclusion
(assert (not (or (<= (count (waiting q m) N) (- hops m)) (<= (count (waiting q m) N) 0))))
(check-sat)
