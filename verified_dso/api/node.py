"""`Node`."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, get_args

from verified_dso.api.inputs import ScenarioSource, opened
from verified_dso.api.node_arguments import StepArguments, argument
from verified_dso.designing.design import Design, design_for
from verified_dso.files.scenarios.node_names import NodeNames
from verified_dso.model.arguments import checks_arguments
from verified_dso.model.errors import InputError, LimitError
from verified_dso.model.scenario import Scenario
from verified_dso.simulation.arithmetic.exact import EXACT, Arithmetic
from verified_dso.simulation.field import FieldNodes

Numbers = Literal["exact", "float64", "float32", "sympy"]

_last_designed: list[tuple[Scenario, Design]] = []


def _design(scenario: Scenario) -> Design:
    """A network's nodes are made one after the other, and share their design."""
    design = next((design for known, design in _last_designed if known == scenario), None)
    design = design or design_for(scenario)
    _last_designed[:] = [(scenario, design)]
    return design


def _arithmetic(numbers: Numbers, scenario: Scenario) -> Arithmetic:
    if numbers == "exact":
        return EXACT
    if numbers == "sympy":
        from verified_dso.simulation.arithmetic.symbols import SympyArithmetic

        return SympyArithmetic(takes_symbols=not scenario.scheme.tolerates_liars)
    from verified_dso.simulation.arithmetic.floats import FloatArithmetic

    return FloatArithmetic(numbers)


class Node:
    """One regular node of a scenario, to drive from your own simulator.

    You play the plant and the links. The scenario gives the design, the initial estimate, the
    ties, the delays, the feedback, and when the node measures, reboots or dies.
    `name` and `k` are its name and its step.

    >>> import verified_dso
    >>> paper = verified_dso.example("paper")
    >>> source, follower = (verified_dso.Node(paper, i) for i in "12")
    >>> for x in (1, 2, 4):  # x⁺ = 2x, and node 1 measures it
    ...     said = source.message()
    ...     source.step([x], [])
    ...     follower.step([], [said])
    >>> follower.ages, follower.estimate
    ([1], Matrix([[8]]))

    `numbers` is what the same rules compute with. `"exact"` numbers grow longer with every step of
    a noisy run. `"float64"` and `"float32"` take and give NumPy arrays, at a fixed cost a step.
    `"sympy"` takes and gives sympy matrices, which under Algorithm 1 may hold symbols.

    >>> from sympy import Symbol
    >>> source = verified_dso.Node(paper, "1", numbers="sympy")
    >>> source.step([Symbol("y")], [])
    >>> source.estimate
    Matrix([[2*y]])
    """

    @checks_arguments
    def __init__(
        self, scenario: ScenarioSource, name: str | int, numbers: Numbers = "exact"
    ) -> None:
        numbers = argument("numbers", numbers).choice(get_args(Numbers))
        with opened(scenario) as loaded:
            design, self._arithmetic = _design(loaded), _arithmetic(numbers, loaded)
            observer = loaded.scheme.observer_in(loaded, design, self._arithmetic)
        self._node = NodeNames(loaded.nodes).find(argument("name", name))
        self.name: str = loaded.nodes[self._node]
        if self._node in loaded.adversary.nodes:
            raise InputError(f"name: node {self.name!r} is a liar, and follows no rule")
        self.k: int = 0
        self._arguments = StepArguments(loaded, design, self._node, self._arithmetic)
        self._field = FieldNodes(loaded, design, observer, self._arithmetic)
        self._substates = len(design.coordinates.substates)
        self._to_plant = self._arithmetic.map(design.coordinates.to_plant)
        self._state = self._field.start(self._node)
        self._z = self._field.estimate(self._state)
        if not self._arithmetic.is_within_limit(self._z):
            raise InputError(f"numbers: the initial estimate is beyond {self._arithmetic.limit}")

    @property
    def ages(self) -> list[int | None]:
        """One for each sub-state; None is ω."""
        return [belief.age for belief in self._state.beliefs[: self._substates]]

    @property
    def estimate(self) -> Any:
        """x̂[k], in the plant's coordinates: a sympy column, or in floats a flat NumPy array."""
        return self._arithmetic.as_estimate(self._to_plant @ self._z)

    def message(self) -> dict[str, Any]:
        """What it sends at step k: `from`, `ages`, and `estimate` in the coordinates z."""
        return {"from": self.name, "ages": self.ages, "estimate": self._arithmetic.as_sent(self._z)}

    def step(self, y: object, inbox: Iterable[Mapping[str, object]], *, u: object = None) -> None:
        """Go from k to k + 1, given the measurement at k and the messages heard at k.

        Pass each message as it was sent: the node allows for its link's delay, or for a `delay`
        that you add to the message. A `y` of None is a missed measurement. `u` is the known input
        at k, by default the scenario's; under `[control]` the node adds -K x̂ to it. After an
        `InputError` the node is as it was.
        """
        k, read, arithmetic = self.k, self._arguments, self._arithmetic
        measured, heard = read.measurement(k, y), read.arrivals(k, inbox)
        known = read.known_input(k, u)
        reports = [(sender, said) for sender, _, said in heard if said]
        sent = [then for _, then, _ in heard]
        with arithmetic.overflowing():
            state = self._field.step(k, self._node, self._state, measured, reports, sent, known)
        z = self._field.estimate(state)
        if not arithmetic.is_within_limit(z):
            raise LimitError(f"at k = {k} a number passed {arithmetic.limit}")
        self._state, self._z, self.k = state, z, k + 1

    def __repr__(self) -> str:
        return f"<Node {self.name!r} at k = {self.k}, ages {self.ages}>"
