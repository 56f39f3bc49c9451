; delayed-fewer-wait: after m intervals at most hops - m nodes wait
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-sort Collection 0)
(declare-fun N () Int)
(declare-fun count (Collection Int) Int)
(declare-fun entering-link.i (Collection Int) Int)
(declare-fun entering-link.x (Collection Int) Int)
(declare-fun everything () Collection)
(declare-fun heard.k (Int Int Int) Int)
(declare-fun hops () Int)
(declare-fun inhabited.x (Collection Int) Int)
(declare-fun j () Int)
(declare-fun link (Int Int Int) Bool)
(declare-fun m () Int)
(declare-fun member (Collection Int) Bool)
(declare-fun q () Int)
(declare-fun source (Int) Int)
(declare-fun stray.x (Collection Int) Int)
(declare-fun substates () Int)
(declare-fun t (Int) Int)
(declare-fun waiting (Int Int Int) Collection)
(declare-fun without (Collection Int) Collection)
; lemma followers
(assert (=> (and (<= 0 j) (< j substates)) (= (count (without everything (source j)) N) hops)))
; definition waiting
(define-fun $1 () Int (entering-link.i (waiting j q (- m 1)) (- (+ q m) 1)))
(assert (= (waiting j q m) (ite (<= m 0) (without everything (source j)) (without (waiting j q (- m 1)) $1))))
; lemma delayed-only-followers-wait
(define-fun $2 () Bool (member (waiting j q (- m 1)) (stray.x (waiting j q (- m 1)) j)))
(define-fun $3 () Bool (member (without everything (source j)) (stray.x (waiting j q (- m 1)) j)))
(assert (=> $2 $3))
; lemma delayed-rooted-enters
(define-fun $4 () Bool (and (and (<= 0 (inhabited.x (waiting j q (- m 1)) N)) (< (inhabited.x (waiting j q (- m 1)) N) N)) (member (waiting j q (- m 1)) (inhabited.x (waiting j q (- m 1)) N))))
(define-fun $5 () Bool (and (and (and (and (<= 0 j) (< j substates)) (<= 0 (- (+ q m) 1))) $4) (not (and (and (and (<= 0 (stray.x (waiting j q (- m 1)) j)) (< (stray.x (waiting j q (- m 1)) j) N)) $2) (not $3)))))
(define-fun $6 () Int (entering-link.x (waiting j q (- m 1)) (- (+ q m) 1)))
(define-fun $7 () Bool (and (and (<= (t (- (+ q m) 1)) (heard.k $1 (- (+ q m) 1) $6)) (< (heard.k $1 (- (+ q m) 1) $6) (t (+ (- (+ q m) 1) 1)))) (link (heard.k $1 (- (+ q m) 1) $6) $6 $1)))
(define-fun $8 () Bool (and (and (<= 0 $1) (< $1 N)) (member (waiting j q (- m 1)) $1)))
(assert (=> $5 (and (and (and (and (and (and (<= 0 $6) (< $6 N)) (and (<= 0 $1) (< $1 N))) (not (member (waiting j q (- m 1)) $6))) (member (waiting j q (- m 1)) $1)) $7) $8)))
; lemma count-positive
(assert (= $4 (< 0 (count (waiting j q (- m 1)) N))))
; lemma count-without
(assert (= (count (without (waiting j q (- m 1)) $1) N) (- (count (waiting j q (- m 1)) N) (ite $8 1 0))))
; the induction hypothesis
(define-fun $9 () Bool (=> (and (and (and (<= 0 j) (< j substates)) (<= 0 q)) (<= 0 (- m 1))) (or (<= (count (waiting j q (- m 1)) N) (- hops (- m 1))) (<= (count (waiting j q (- m 1)) N) 0))))
(assert (=> (and (<= 0 (- m 1)) (< (- m 1) m)) $9))
; what is given
(assert (and (and (and (<= 0 j) (< j substates)) (<= 0 q)) (<= 0 m)))
; the negated conclusion
(assert (not (or (<= (count (waiting j q m) N) (- hops m)) (<= (count (waiting j q m) N) 0))))
(check-sat)
