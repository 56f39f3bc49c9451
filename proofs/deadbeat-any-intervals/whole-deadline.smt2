; whole-deadline: on all the sub-states, `AgeLaw.tight_deadline` gives the deadline that is proved
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun deadline-of-substates () Int)
(declare-fun deadline-so-far (Int) Int)
(declare-fun due (Int) Int)
(declare-fun substates () Int)
(declare-fun whole_deadline.returns () Bool)
; contract deadline-loop
(assert (=> (<= 0 substates) (= (deadline-so-far substates) (due substates))))
; code whole_deadline
(assert whole_deadline.returns)
(assert (= deadline-of-substates (deadline-so-far (ite (< substates 0) 0 substates))))
; what is given
(assert (<= 0 substates))
; the negated conclusion
(assert (not (and whole_deadline.returns (= deadline-of-substates (due substates)))))
(check-sat)
