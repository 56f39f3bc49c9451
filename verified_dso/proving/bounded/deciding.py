"""Deciding one claim on one instance."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

from verified_dso.claims.catalogue import CLAIMS, OURS
from verified_dso.claims.finding import Witness
from verified_dso.claims.judging import unmet_premise
from verified_dso.claims.premises import Premises
from verified_dso.claims.setting import Setting
from verified_dso.designing.design import design_for
from verified_dso.model.errors import InputError, LimitError, suggestion
from verified_dso.model.network import Cycle
from verified_dso.model.scenario import Assumption, Scenario
from verified_dso.model.verdict import Verdict
from verified_dso.model.wording import counted
from verified_dso.model.work import FOR_A_VERDICT, Work
from verified_dso.proving.bounded.checks import (
    CHECKS,
    USUAL_PLANT,
    Plant,
    algorithm_for,
    catalogued_as,
)
from verified_dso.proving.bounded.conclusions import Conclusion, spreads
from verified_dso.proving.bounded.history import History, exact_history
from verified_dso.proving.bounded.instance import Instance, Size, plant_for, size_of
from verified_dso.proving.bounded.replay import require_same_run, run_with, scenario_from
from verified_dso.proving.bounded.unary import without_integers
from verified_dso.proving.bounded.unrolling import Unrolling
from verified_dso.proving.kernel.smtlib import query
from verified_dso.proving.kernel.solvers import DEFAULT_TIMEOUT, Solver, SolverAnswer
from verified_dso.proving.kernel.terms import REAL, Term, all_of, any_of, how_many, variables_in
from verified_dso.proving.result import ClaimProof, Highlight, Query, Reason, Scope

Variant = Literal["stronger", "fewer-links", "extra-liar"]
"""A conclusion that says too much, windows with one neighbour too few, or f + 1 liars."""
Rule = Callable[..., Any] | None
"""A user's rule, or None for the paper's."""

MAX_UNROLLED_NODES = 12
MAX_UNROLLED_FAULTS = 2
_A_TERM: Work = 40
"""About proportional to the size of the query."""
_SMALL = range(-2, 3)
_TRUSTED = (
    "the solver's unsat; every sat is replayed in the exact run",
    "the symbolic executor, and the wiring of nodes into a network",
)


def require_known(name: str) -> None:
    if not isinstance(name, str) or name not in CHECKS:
        raise InputError(f"no proof of a claim {name!r}; {suggestion(str(name), CHECKS)}")


def paper_of(name: str) -> str:
    return CLAIMS[name].paper if name in CLAIMS else OURS


def broken_by(variant: Variant | None, size: Size) -> Assumption | None:
    if variant == "fewer-links":
        return size.scheme.spreading
    return "total-faults" if variant == "extra-liar" else None


def takes_variant(name: str, size: Size, variant: Variant | None) -> bool:
    """Whether the claim has the premise that the variant breaks."""
    if variant is not None and variant not in get_args(Variant):
        raise InputError(f"unknown variant {variant!r}; {suggestion(variant, get_args(Variant))}")
    if variant == "extra-liar" and not size.scheme.tolerates_liars:
        return False
    premises = CLAIMS[catalogued_as(name)].premises_for(size.algorithm)
    return broken_by(variant, size) in (None, *premises)


def sized(name: str, instance: Instance) -> Size:
    require_known(name)
    size = size_of(instance, algorithm_for(name, instance), CHECKS[name].substates)
    return replace(size, extra=CHECKS[name].extra)


@dataclass(frozen=True)
class _Replay:
    scenario: Scenario
    cases: list[Conclusion]


class _Decision:
    """The queries about one claim, size and variant. Each `sat` is believed only after its run."""

    def __init__(
        self, name: str, size: Size, variant: Variant | None, solver: Solver, rule: Rule
    ) -> None:
        self.rule = rule
        self.name, self.size, self.variant, self.solver = name, size, variant, solver
        self.check, self.claim = CHECKS[name], CLAIMS[catalogued_as(name)]
        self.paced = "rooted" in self.claim.premises
        self.queries: list[Query] = []
        self._plant = ""

    def proof(self) -> ClaimProof:
        steps = []
        try:
            self._require_within_limits(self.size.steps)
            for plant in self.check.plants or [USUAL_PLANT]:
                self._plant = f" (a = {plant[0]}, pole {plant[1]})" if self.check.plants else ""
                unrolled = self._unroll(plant)
                steps.append(unrolled.size.steps)
                if (found := self._counterexample(unrolled)) is not None:
                    return self._violated(*found)
                self._require_content(unrolled)
        except LimitError as limit:
            reason: Reason = "out-of-time" if self.solver.is_out_of_time else "undecided"
            return self._ends("unknown", f"{self._where()}: {limit}", reason)
        values = ", ".join(dict.fromkeys(str(a) for a, _ in self.check.plants))
        runs = f"every run of {counted(min(steps), 'step')}" + (
            f", for a = {values}" if values else ""
        )
        return self._ends("holds", f"{self._where()}: {runs}")

    def _where(self) -> str:
        varied = {
            "stronger": f"as “{self.check.stronger}”",
            "fewer-links": "with too few links",
            "extra-liar": "with one liar too many",
        }.get(self.variant or "")
        return ", ".join(filter(None, [self.size.describe(windows=self.paced), varied]))

    def _record(self, name: str, kind: str, passed: bool, detail: str) -> None:
        self.queries.append(Query(name + self._plant, kind, passed, detail))

    def _ends(self, verdict: Verdict, detail: str, reason: Reason | None = None) -> ClaimProof:
        return ClaimProof(
            name=self.name,
            paper=paper_of(self.name),
            verdict=verdict,
            scope="bounded",
            detail=detail,
            reason=reason,
            queries=tuple(self.queries),
            premises=self.claim.premises_for(self.size.algorithm),
            trusted=_TRUSTED,
        )

    def _violated(self, scenario: Scenario, witness: Witness) -> ClaimProof:
        when = "" if witness.k is None else f"k = {witness.k}, "
        detail = (
            f"{self._where()}: {when}node {scenario.nodes[witness.node or 0]}: {witness.message}"
        )
        steps = scenario.steps if witness.k is None else witness.k
        saved = replace(scenario, steps=steps, title=f"{self.name}: {detail}")
        return replace(
            self._ends("violated", detail, "counterexample"),
            scenario=saved,
            _found=Highlight(witness, self.rule),
        )

    def _require_within_limits(self, steps: int) -> None:
        size = self.size
        terms = size.hops * size.nodes * (steps * size.blocks) ** 2 * (2 * size.faults + 1) ** 4
        is_large = size.nodes > MAX_UNROLLED_NODES or size.faults > MAX_UNROLLED_FAULTS
        if is_large or terms * _A_TERM > FOR_A_VERDICT:
            raise LimitError(
                "this is too large to unroll; the proof without --nodes covers every size, "
                "and --worst gives the worst age of this one"
            )

    def _unroll(self, plant: Plant) -> Unrolling:
        scenario = plant_for(self.size, *plant, Cycle((self.size.all_links(),)))
        setting = Setting(scenario, design_for(scenario), 1)
        size = replace(self.size, steps=self.size.steps or self.check.steps(setting))
        self._require_within_limits(size.steps)
        unrolling = size.scheme.provable().unrolling
        if unrolling.may_fix_order and not self.check.plants:
            # One order of the inbox stands for all, once the solver has shown that it does.
            in_one_order = unrolling(size, setting, self.rule, any_ties=False)
            matters = query("ties", [("", in_one_order.ties_change_ages())], "unsat")
            if self.solver.ask(matters).status == "unsat":
                self._record("ties-change-no-age", "unrolling", True, "unsat")
                return in_one_order
        return unrolling(size, setting, self.rule)

    def _cases(self, history: History) -> list[Conclusion]:
        return list(self.check.cases(history, self.variant == "stronger"))

    def _premises(self, history: History) -> Term:
        size, liars = self.size, history.liars
        allowed = size.nodes - 1
        if "total-faults" in self.claim.premises:
            allowed = min(allowed, size.faults + (self.variant == "extra-liar"))
        r = 3 * size.faults + 1 - (self.variant == "fewer-links")
        blocks = range(size.blocks if self.paced and r else 0)
        network = all_of(spreads(history, size.sources_of(j), r) for j in blocks)
        return (how_many(liars) <= allowed) & network

    def _ask(self, unrolled: Unrolling, goal: Term) -> SolverAnswer:
        wanted = all_of([*unrolled.conditions, self._premises(unrolled.history), goal])
        answer = self.solver.ask(query(self.name, [("", without_integers(wanted))], "unknown"))
        if answer.status == "unknown":
            raise LimitError(answer.reason)
        return answer

    def _counterexample(self, unrolled: Unrolling) -> tuple[Scenario, Witness] | None:
        cases = self._cases(unrolled.history)
        goal = unrolled.raises | any_of(case.applies & ~case.holds for case in cases)
        answer = self._ask(unrolled, goal)
        self._record("no-counterexample", "unrolling", answer.status == "unsat", answer.status)
        if answer.status == "unsat":
            return None
        replay = self._replay(unrolled, self._tidied(unrolled, goal, answer))
        for case in replay.cases:
            if case.applies and not case.holds:
                return replay.scenario, case.failure
        raise LimitError("the solver's counterexample is none in the exact run")

    def _tidied(self, unrolled: Unrolling, goal: Term, answer: SolverAnswer) -> SolverAnswer:
        """The same links, ties and liars with small whole values, if there are any that will do."""
        unknowns = variables_in(goal)
        kept = {v.value: answer.value(v) for v in unknowns if v.sort != REAL}
        small = [any_of(v == value for value in _SMALL) for v in unknowns if v.sort == REAL]
        tidy = self.solver.ask(
            query("small values", [("", goal(**kept) & all_of(small))], "unknown")
        )
        return replace(answer, model={**answer.model, **tidy.model})

    def _require_content(self, unrolled: Unrolling) -> None:
        answer = self._ask(unrolled, any_of(c.applies for c in self._cases(unrolled.history)))
        if answer.status == "unsat":
            raise LimitError(
                f"nothing was tested: no run of {counted(unrolled.size.steps, 'step')} meets the "
                "premises and gives the claim something to say"
            )
        if not any(case.applies for case in self._replay(unrolled, answer).cases):
            raise LimitError("the solver's example gives the claim nothing to say in the exact run")
        self._record("premises-can-hold", "guard", True, "sat, and replayed exactly")

    def _replay(self, unrolled: Unrolling, answer: SolverAnswer) -> _Replay:
        scenario = scenario_from(unrolled.history, answer)
        broken = broken_by(self.variant, self.size)
        scenario = replace(
            scenario,
            window=scenario.window if self.paced else None,
            assume=frozenset([broken] if broken else []),
        )
        try:
            trace = run_with(scenario, self.rule)
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
            raise LimitError(f"the exact run of the solver's model raises: {error}") from error
        unmet = unmet_premise(self.claim, Premises(Setting(scenario, trace.design, trace.steps)))
        if unmet is not None:
            raise LimitError(f"nothing was tested: the premise {unmet} cannot hold at this size")
        exact = exact_history(unrolled.history, trace)
        require_same_run(unrolled.history, exact, answer)
        return _Replay(scenario, self._cases(exact))


def decide(
    name: str, size: Size, variant: Variant | None, solver: Solver, rule: Rule = None
) -> ClaimProof:
    if not takes_variant(name, size, variant):
        raise InputError(f"variant: {name} has no premise for {variant} to break")
    return _Decision(name, size, variant, solver, rule).proof()


def decide_instance(
    claim: str,
    instance: Instance,
    *,
    variant: Variant | None = None,
    timeout: float = DEFAULT_TIMEOUT,
) -> ClaimProof:
    """With z3. The arguments and the result pickle, so grids of these can run on many workers."""
    with Solver("z3", timeout) as solver:
        size = sized(claim, instance)
        proof = solver.in_time(lambda: decide(claim, size, variant, solver))
        late = out_of_time(claim, "bounded", f"{size.describe()}: {overdue(solver)}")
        return late if proof is None else proof


def overdue(solver: Solver) -> str:
    return f"the next query was not ready within {solver.own_seconds:g} s"


def out_of_time(name: str, scope: Scope, detail: str) -> ClaimProof:
    return ClaimProof(
        name=name,
        paper=paper_of(name),
        verdict="unknown",
        scope=scope,
        detail=detail,
        reason="out-of-time",
    )
