"""The runs of the user's own design in which a broken assumption is likeliest to do harm."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.auditing.assumptions.plant import hidden_modes
from verified_dso.auditing.costs import run_work
from verified_dso.cases.harm import Harm, gatekeepers, harm_in
from verified_dso.claims.connectivity import Coverage
from verified_dso.claims.last_digits import find_doubt
from verified_dso.designing.design import with_gains_kept
from verified_dso.designing.spectrum import is_stable
from verified_dso.model.adversary import Adversary
from verified_dso.model.errors import InputError
from verified_dso.model.matrices import norm, take_columns
from verified_dso.model.scenario import ASSUMABLE, TACIT, Scenario
from verified_dso.model.seeded import draw
from verified_dso.model.vectors import Vector
from verified_dso.model.work import FOR_AN_EXTRA, Meter
from verified_dso.simulation.run import simulate
from verified_dso.simulation.trace import Trace

_LEAST_STEPS = 32
_LONGER = 8


def harmless(assessment: Assessment) -> str | None:
    """Why the errors converge all the same, where the network is the only failure."""
    scenario, setting, spreading = assessment.scenario, assessment.setting, assessment.spreading
    if assessment.failures != [spreading] or assessment.baseline is not None:
        return None
    if assessment.tacit:
        return None
    if scenario.window is not None:
        relaxed = Assessment(replace(scenario, window=None), like=assessment)
        if relaxed.verdict == "holds":
            least = relaxed.setting.connectivity.window
            return f"only the stated window fails, and windows of T = {least} work"
    if assessment.no_gains is not None or find_doubt(setting, converges=True) is not None:
        return None
    coordinates = assessment.design.coordinates
    blocks = [coordinates.A_block(j, j) for j in range(len(coordinates.substates))]
    # Trimming can turn an error outward, so against liars a block must shrink at every step.
    fades = [norm(A) < 1 if scenario.faults else is_stable(A.charpoly()) for A in blocks]
    if all(fades):
        return "the plant is stable, so an error fades at a node that hears nothing too"
    requirements = assessment.requirements_of(spreading)
    needed = [each for each, fading in zip(requirements, fades, strict=True) if not fading]
    coverage = Coverage(setting.scenario.network, len(scenario.nodes), needed)
    endless = (
        setting.connectivity.horizon is None and setting.connectivity.intervals.longest is not None
    )
    if endless and coverage.find_gap(setting.horizon, None) is None:
        return "the sub-states that do not spread are stable, so their errors fade unaided"
    return None


def find_harm(assessment: Assessment, *, diverges: bool = False) -> Harm | None:
    """A run that violates a claim and whose errors last, certified if that can be done.

    `diverges` says that the errors are known to grow, so that any that lasts is harm.
    """
    if assessment.no_gains is not None:
        return None
    found, meter = None, Meter("an exact run that shows it", FOR_AN_EXTRA)
    for scenario in _candidates(assessment):
        work = run_work(scenario, assessment.design)
        if found and (not meter.affords(work) or scenario.steps > found.trace.steps):
            break
        meter.spend(work)
        trace = simulate(scenario, assessment.design)
        suspects = scenario.survivors if diverges else _suspects(assessment, trace)
        harm = harm_in(trace, suspects=suspects)
        if harm is not None and harm.divergence is not None:
            return harm
        found = found or harm
    return found


def _suspects(assessment: Assessment, trace: Trace) -> list[int]:
    """Where only the network fails, harm is at a node that it starves of an unstable mode."""
    gap, last = assessment.setting.connectivity.gap, trace.steps
    if assessment.verdict == "unknown":
        return []
    if gap is None or assessment.failures != [assessment.spreading]:
        return trace.scenario.survivors
    coordinates = trace.design.coordinates
    indexed = range(len(coordinates.substates))
    lasting = [j for j in indexed if not is_stable(coordinates.A_block(j, j).charpoly())]

    def starved(node: int) -> bool:
        ages = (trace.ages(last, node)[j] for j in lasting)
        return any(age is None or 2 * age > last for age in ages)

    return [node for node in trace.scenario.survivors if node in gap.blocked and starved(node)]


def _candidates(assessment: Assessment) -> Iterator[Scenario]:
    scenario, failures = assessment.scenario, assessment.failures
    assumed = {name for name in ASSUMABLE if name in failures}
    assumed.update(name for name in TACIT if not assessment.as_given(name).holds)
    if assessment.gains_too_slow or not assessment.premises["slow-growth"].holds:
        assumed.add("slow-growth")
    base = replace(scenario, assume=frozenset(assumed), title="The harm that an audit found")
    if failures != ["no-disturbance"]:
        base = replace(with_gains_kept(base, assessment.design), disturbance=None, noise={})
    starts = [(scenario.x0, scenario.initial), (_telling_start(assessment), {})]
    for timed in _lengths(assessment, base):
        for adversary, (x0, initial) in product(_adversaries(assessment), starts):
            try:
                yield replace(timed, adversary=adversary, x0=x0, initial=initial)
            except InputError:
                # Not every node may lie: one that sets an input, say.
                continue


def _lengths(assessment: Assessment, scenario: Scenario) -> Iterator[Scenario]:
    """A short run, then a long one."""
    setting, network = assessment.setting, assessment.links
    short = _LEAST_STEPS + 2 * scenario.n + max(scenario.deaths.values(), default=0)
    if setting.connectivity.horizon is not None and setting.connectivity.gap is None:
        # `run` judges a trace by the steps that it runs, and they must be connected too.
        short += setting.connectivity.finest.boundary(1)
    window, lengths = scenario.window, [short, _LONGER * short]
    if (cycle := network.repeating) is not None:
        lengths[1] += len(cycle.prefix) + 2 * len(cycle.graphs)
    if is_trace := network.recorded_steps is not None:
        lengths = sorted({min(steps, setting.horizon) for steps in lengths})
    for steps in lengths:
        if is_trace and setting.connectivity.gap and scenario.window is None:
            # No window works, so the claims are held to one that they reach within the run.
            window = max(steps // (2 * setting.hops + 2), 1)
        yield replace(scenario, steps=steps, window=window)


def _telling_start(assessment: Assessment) -> Vector:
    scenario = assessment.scenario
    if assessment.failures == ["no-disturbance"]:
        return Vector.zeros(scenario.n)
    if "detectable" in assessment.failures:
        mode = next(mode for mode in hidden_modes(scenario) if not mode.stable)
        return Vector.of(take_columns(mode.directions, [0]).entries())
    return Vector.of(draw(9, "start", state) + 1 for state in range(scenario.n))


def _adversaries(assessment: Assessment) -> Iterator[Adversary]:
    scenario, gap = assessment.scenario, assessment.setting.connectivity.gap
    if "total-faults" in assessment.failures:
        yield scenario.adversary
        for strategy in ("colluding", "constant"):
            yield Adversary(scenario.adversary.nodes, strategy)
    elif gap is not None and scenario.faults:
        yield Adversary(
            gatekeepers(assessment.setting.scenario.network.lasting_links(), gap, scenario.faults)
        )
    else:
        yield scenario.adversary
