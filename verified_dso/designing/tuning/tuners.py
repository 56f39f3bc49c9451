"""What each algorithm tunes, and the scenario that holds the numbers."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from verified_dso.designing.design import Design, design_for
from verified_dso.designing.error_model import causes_of, causes_through, error_model, loop_of
from verified_dso.designing.tuning.choosing import BestTuning, choose
from verified_dso.designing.tuning.descent import Freedom
from verified_dso.designing.tuning.objective import Objective
from verified_dso.designing.tuning.system import TunableSystem
from verified_dso.designing.tuning.timeline import Timeline, timeline_of
from verified_dso.model.adoptions import Adoptions, Holders, Step
from verified_dso.model.error_system import ErrorModel, SourceGain
from verified_dso.model.errors import LimitError
from verified_dso.model.floats import Floats, within_floats
from verified_dso.model.matrices import Matrix, identity, take_columns, take_rows
from verified_dso.model.numbers import ONE, to_float
from verified_dso.model.progress import stage
from verified_dso.model.remarks import Remark
from verified_dso.model.scenario import Scenario, measuring_nodes
from verified_dso.model.signals import WhiteSignal
from verified_dso.model.work import FOR_A_VERDICT, Meter, Work, float_product

_DRAWN_STEPS = 200, 2000
_FOR_A_SAMPLE: Work = FOR_A_VERDICT / 150
_MOST_ERRORS = 50_000


@dataclass(frozen=True)
class Tuned:
    """`ratio` is the estimated error over that of the Kalman gains."""

    L: dict[int, Matrix]
    T: Matrix | None
    ratio: float


Tuner = Callable[[Scenario, Design, Meter], Tuned]
"""It starts from a design with Kalman gains, and keeps what the scenario gives of L and T."""


def with_tuned_numbers(scenario: Scenario, allowance: Work = FOR_A_VERDICT) -> Scenario:
    """The scenario with its tuned gains and T written out, and a note on how they compare."""
    tuner = scenario.scheme.designer().tuner(scenario)
    kalman = replace(scenario, gains=replace(scenario.gains, tuned=False))
    with stage("tuning the gains"):
        design = design_for(kalman)
        try:
            with within_floats():
                tuned = tuner(_with_signals(kalman), design, Meter("tuning", allowance))
            note = _note(tuned.ratio)
        except LimitError as limit:
            tuned = Tuned({}, scenario.T, 1)
            note = Remark(f"The gains are not tuned, but are Kalman gains: {limit}.", "not-tuned")
    free = {node: gain.L for node, gain in design.gains.items() if _is_free(scenario, node)}
    L = {**scenario.gains.L, **{node: tuned.L.get(node, own) for node, own in free.items()}}
    notes = (*scenario.notes, note)
    return replace(kalman, gains=replace(kalman.gains, L=L), T=tuned.T, notes=notes)


def _note(ratio: float) -> Remark:
    if math.isnan(ratio):
        text = "The gains are not tuned: none were found under which the errors stay bounded."
        return Remark(text, "not-tuned")
    if ratio == 1:
        return Remark("Tuning found nothing better than the Kalman gains.", "tuned", [ratio])
    gain = (
        f"to about {ratio:.2g} times that of Kalman gains" if ratio else "where Kalman gains fail"
    )
    verb = "lowered the error" if ratio else "bounded the error"
    return Remark(
        f"Tuning {verb} {gain}. Another machine may find other digits, so deploy a design that "
        "is saved or exported.",
        "tuned",
        [ratio],
    )


def _is_free(scenario: Scenario, source: int) -> bool:
    return source not in scenario.gains.L and source not in scenario.gains.poles


def _with_signals(scenario: Scenario) -> Scenario:
    """Where there are none, they all count as equal, as they do for Kalman gains."""
    if any(
        signal.bound for signal in filter(None, [scenario.disturbance, *scenario.noise.values()])
    ):
        return scenario
    sizes = {node: scenario.sensors[node].nrows() for node in measuring_nodes(scenario)}
    noise = {node: WhiteSignal((ONE,) * size) for node, size in sizes.items()}
    return replace(scenario, disturbance=WhiteSignal((ONE,) * scenario.n), noise=noise)


def judged_nodes(scenario: Scenario) -> list[int]:
    target = scenario.target
    return sorted(target.nodes) if target and target.nodes is not None else scenario.survivors


def outputs_of(scenario: Scenario) -> Matrix:
    H = scenario.target.of if scenario.target else None
    return identity(scenario.n) if H is None else H


def whole_model(scenario: Scenario, design: Design) -> ErrorModel:
    """Of Algorithm 1, under all the signals together."""
    loop = loop_of(scenario, design)
    causes = [*causes_of(scenario), *causes_through(loop, scenario)]
    return error_model(design, outputs_of(scenario), causes, loop)


def _weights(scenario: Scenario, model: ErrorModel) -> Floats:
    """One over each output's limit. Under white signals only an `rms` can be met."""
    target, rows = scenario.target, model.to_outputs.nrows()
    given = [limit for limit in (target.rms, target.error) if limit is not None] if target else []
    limits = [
        list(limit) if isinstance(limit, tuple) else [limit] * rows
        for limit in given[: 1 if model.columns("white") else 2]
    ]
    least = [min(each) for each in zip(*limits, strict=True)] or [ONE] * rows
    return np.array([to_float(min(least) / limit) for limit in least])


def on_the_network(scenario: Scenario, design: Design, meter: Meter) -> Tuned:
    """Algorithm 1 is linear once the links are known, so all its gains and T are tuned together."""
    model, judged = whole_model(scenario, design), judged_nodes(scenario)
    size = len(scenario.nodes) * scenario.n
    if not model.sources or not model.causes or not judged:
        return Tuned({}, scenario.T, 1)
    if size * (1 + scenario.longest_delay) > _MOST_ERRORS:
        raise LimitError("there are too many nodes and states")
    sources = [source.node for source in model.sources]
    a_step = 200 + 4 * float_product(size, size, size)
    timeline = timeline_of(scenario, sources, int(np.clip(_FOR_A_SAMPLE / a_step, *_DRAWN_STEPS)))
    objective = Objective(TunableSystem(model, timeline, judged), _weights(scenario, model))
    free = [j for j, source in enumerate(sources) if _is_free(scenario, source)]
    found = choose(objective, Freedom(free, scenario.T is None), meter)
    is_moved = identity(scenario.n) != found.choice.S
    T = design.coordinates.T * found.choice.S if is_moved else scenario.T
    return Tuned(dict(zip(sources, found.choice.L, strict=True)), T, found.ratio)


def each_source_alone(scenario: Scenario, design: Design, meter: Meter) -> Tuned:
    """Algorithm 2's followers stay within the sources' estimates, so each is tuned alone."""
    problems: dict[str, list[int]] = {}
    models = {node: _source_model(scenario, design, node) for node in design.gains}
    for node, model in models.items():
        if _is_free(scenario, node) and model.causes:
            problems.setdefault(repr((model, scenario.measures.get(node))), []).append(node)
    outcomes: dict[int, BestTuning] = {}
    for done, alike in enumerate(problems.values()):
        pattern, model = scenario.measures.get(alike[0], (True,)), models[alike[0]]
        steps = [Step(unmeasured=frozenset(() if measures else [0])) for measures in pattern]
        system = TunableSystem(
            model, Timeline.of(Adoptions(Holders(1), steps, len(steps), [0])), [0]
        )
        with meter.covering():
            share = Meter(meter.task, meter.left / (len(problems) - done))
            found = choose(Objective(system, _weights(scenario, model)), Freedom([0], False), share)
        outcomes |= dict.fromkeys(alike, found)
    ratio = float(np.max([found.ratio for found in outcomes.values()] or [1]))
    return Tuned({node: found.choice.L[0] for node, found in outcomes.items()}, scenario.T, ratio)


def _source_model(scenario: Scenario, design: Design, node: int) -> ErrorModel:
    """Its own observer, as node 0. Only the sub-states that it is a source of reach the outputs."""
    gain, view, spans = design.gains[node], design.views[node], design.coordinates.spans
    size, from_z = gain.A.nrows(), outputs_of(scenario) * design.coordinates.T
    outputs = Matrix(from_z.nrows(), size)
    for j, local in view.spans.items():
        outputs += take_columns(from_z, spans[j]) * take_rows(identity(size), local)
    causes = [
        replace(cause, node=None if cause.node is None else 0)
        for cause in causes_of(scenario)
        if cause.origin == "disturbance" or cause.node == node
    ]
    source = SourceGain(0, gain.L, gain.C, gain.polynomial)
    from_plant = view.rows * design.coordinates.T_inverse
    return ErrorModel(gain.A, [range(size)], [source], from_plant, outputs, causes)
