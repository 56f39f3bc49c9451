"""What a search asks of the shrinker: the same failure, with no further assumption broken."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress

from verified_dso.cases.drawing.scenarios import Case
from verified_dso.cases.harm import missing_assumptions
from verified_dso.cases.shrinking.shrinker import Part, Shrinker
from verified_dso.checking.shrinking import MOST_REPLIES
from verified_dso.model.alarms import OutOfTime, interrupted_after
from verified_dso.model.scenario import Scenario
from verified_dso.searching.trials.counterexample import Counterexample
from verified_dso.searching.trials.judges import Judge, SearchTarget, judge_for, premises_of
from verified_dso.searching.trials.tally import Tally


class Shrinking:
    """`best` is a true counterexample at every moment."""

    def __init__(self, target: SearchTarget, find: Counterexample) -> None:
        self.best, self._target = find, target
        self._missing = None
        if not target.space.is_loose:
            self._missing = missing_assumptions(premises_of(Case.of(find.scenario)))

    def run(self, tick: Callable[[], None], seconds: float) -> bool:
        """Whether it went on until no edit helped, rather than to a limit."""
        most = None if self._target.implementation is None else MOST_REPLIES
        with judge_for(self._target, replaying=True) as judge:

            def retry(scenario: Scenario) -> Scenario | None:
                tick()
                return self.best.scenario if self._fails_alike(judge, Case.of(scenario)) else None

            with suppress(OutOfTime), interrupted_after(seconds):
                return Shrinker(self.best.scenario, self._kept(), most).run(retry, seconds)
        return False

    def _kept(self) -> list[Part]:
        space = self._target.space
        kept: dict[Part, bool] = {
            "faults": (space.held, space.dropped, space.faults) != (None, None, None),
            "nodes": space.held is not None,
            "plant": space.held is not None,
            "network": space.holds_network,
            "pattern": space.holds_network or space.is_loose,
        }
        return [part for part, is_kept in kept.items() if is_kept]

    def _fails_alike(self, judge: Judge, case: Case) -> bool:
        premises = premises_of(case)
        if not case.design.coordinates.substates or not self._target.admits(premises):
            return False
        if self._missing is not None and not missing_assumptions(premises) <= self._missing:
            return False
        find = judge(case, premises, Tally()).find
        if find is None or (find.claim, find.nature) != (self.best.claim, self.best.nature):
            return False
        if self._target.space.takes_turns and not _take_turns(find.scenario, self.best.scenario):
            return False
        self.best = find
        return True


def _take_turns(scenario: Scenario, before: Scenario) -> bool:
    """At most f liars deviate at a step, and as many as before get their turn."""
    lying = {(k, sender) for k, sender, _ in scenario.adversary.messages}
    earlier = {sender for _, sender, _ in before.adversary.messages}
    at_once = max(Counter(k for k, _ in lying).values(), default=0)
    return at_once <= scenario.faults and len({sender for _, sender in lying}) >= len(earlier)
