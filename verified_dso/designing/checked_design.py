"""A design with its verdict: whether some network could make its errors converge."""

from collections import Counter
from collections.abc import Iterator

from verified_dso.designing.design import Design
from verified_dso.designing.modes import sources_needed
from verified_dso.designing.obstacles import obstacles
from verified_dso.designing.spectrum import (
    describe_mode,
    irreducible_factors,
    is_stable,
    radius_bounds,
)
from verified_dso.model.matrices import Polynomial
from verified_dso.model.numbers import readable
from verified_dso.model.remarks import Remark
from verified_dso.model.scenario import Scenario
from verified_dso.model.verdict import Caveat, Verdict
from verified_dso.model.wording import and_list, sentence


def as_note(clause: Remark) -> Remark:
    return Remark(sentence(clause), clause.kind, clause.about)


def mode_notes(design: Design) -> Iterator[Remark]:
    """The modes that run open loop, and those that are split."""
    coordinates = design.coordinates
    for factor, _ in irreducible_factors(coordinates.open_loop_polynomial):
        runs = f"The mode {describe_mode(factor)} runs open loop"
        if factor == Polynomial([0, 1]):
            yield Remark(f"{runs}, and dies out by itself.", "open-loop-mode")
        elif is_stable(factor):
            rate = readable(radius_bounds(factor)[1])
            yield Remark(f"{runs}, so no rate below {rate} is possible.", "open-loop-mode")
    parts = Counter(
        describe_mode(each.mode)
        for each in coordinates.substates
        if each.mode and each.span not in coordinates.mode_spans
    )
    for mode, count in parts.items():
        yield Remark(
            f"The mode {mode} is split into {count} uncoupled parts, each with sources of its own.",
            "split-mode",
        )


def design_notes(scenario: Scenario, design: Design) -> list[Remark]:
    """What every command that makes a design says of it."""
    return [*mode_notes(design), *map(as_note, obstacles(scenario, design))]


class CheckedDesign:
    """`reason` is what stands in the way of `holds`."""

    def __init__(self, scenario: Scenario, design: Design) -> None:
        # `run` imports this module, and on an exact plant does without NumPy.
        from verified_dso.designing.last_digits.doubts import Rounding

        self.scenario, self.design = scenario, design
        self.obstacles = obstacles(scenario, design)
        if not all(design.certificate.values()):
            self.obstacles.append(Remark("the decomposition fails its certificate", "certificate"))
        kinds = {obstacle.kind for obstacle in self.obstacles}
        needed = sources_needed(len(scenario.nodes), scenario.faults)
        doubt = Rounding(scenario).doubt(
            design, lambda sources: len(sources) >= needed, converges=kinds <= {"unstable-gain"}
        )
        self.verdict: Verdict = "violated" if self.obstacles else "holds"
        self.reason = next(iter(self.obstacles), None)
        if self.obstacles and all(map(self._may_do_no_harm, self.obstacles)):
            self.verdict = "unknown"
        if doubt and (doubt.need is None or "unstable-gain" not in kinds):
            self.verdict, self.reason = "unknown", doubt.reason
            self.obstacles.append(doubt.reason)

    def _may_do_no_harm(self, obstacle: Remark) -> bool:
        """With feedback or missed measurements, A - LC is not what decides."""
        scenario = self.scenario
        slow = {scenario.nodes[node] for node in scenario.measures}
        is_beside_the_point = scenario.control is not None or slow.issuperset(obstacle.about)
        return obstacle.kind == "unstable-gain" and is_beside_the_point

    def notes(self, *, with_reason: bool = True) -> list[str]:
        found = (each for each in self.obstacles if with_reason or each is not self.reason)
        return [*self.scenario.notes, *mode_notes(self.design), *map(as_note, found)]

    def caveats(self) -> Iterator[Caveat]:
        from verified_dso.designing.caveats import gain_caveats

        yield from gain_caveats(self.design)
        if self.scenario.target is not None:
            yield Caveat("target-not-judged", "the target is not judged, which `audit` does")
        scenario, sources = self.scenario, self.design.gains.keys()
        keys = {
            "plant.actual": scenario.actual,
            "[control]": scenario.control,
            "[measures]": scenario.measures.keys() & sources,
            "the death of a source": scenario.deaths.keys() & sources,
        }
        if given := [key for key, value in keys.items() if value]:
            message = f"only `audit` judges whether these gains still serve with {and_list(given)}"
            yield Caveat("field-not-judged", message)
