"""One step of a node in the field: its rule, and all that surrounds it.

The exact run and `Node` both take this step.
"""

from collections.abc import Sequence
from functools import cached_property

from verified_dso.designing.design import Design
from verified_dso.model.scenario import Scenario
from verified_dso.model.vectors import LinearMap, Vector
from verified_dso.observers.nodes import Beliefs, Inbox, NodeState, Observer
from verified_dso.observers.values import Linear
from verified_dso.simulation.arithmetic.exact import EXACT, Arithmetic, Column
from verified_dso.simulation.delays import Carrier
from verified_dso.simulation.known_input import InputModel, KnownInput


class FieldNodes:
    """Any of a scenario's nodes. They take step k before any takes step k + 1.

    Vectors are those of `arithmetic`, in which `observer` must compute too.
    """

    def __init__(
        self,
        scenario: Scenario,
        design: Design,
        observer: Observer | None = None,
        arithmetic: Arithmetic = EXACT,
    ) -> None:
        self._scenario, self._design, self._arithmetic = scenario, design, arithmetic
        self._observer = observer or scenario.scheme.observer(scenario, design)
        self._carrier = Carrier(design.coordinates, arithmetic)
        self._sensors: dict[int, Linear[Column]] = {}
        self._memory = max([scenario.delay, *scenario.delays.values()])
        self._k = -1
        self._inputs: dict[int, dict[int | None, KnownInput]] = {}
        """Those of the last steps, for late messages. By node under feedback, else under None."""
        self._carried: dict[tuple[int, int, int | None], tuple[Beliefs, Beliefs]] = {}

    def start(self, node: int) -> NodeState:
        estimate = self._scenario.initial.get(node)
        z = Vector.zeros(self._scenario.n)
        if estimate is not None:
            z = self._design.coordinates.from_plant @ estimate
        return self._observer.start(node, self._arithmetic.vector(z))

    def estimate(self, state: NodeState) -> Column:
        """ẑ, whole."""
        return self._arithmetic.join([belief.estimate for belief in state.beliefs])

    def step(
        self,
        k: int,
        node: int,
        state: NodeState,
        y: Column | None,
        inbox: Inbox,
        sent: Sequence[int] | None = None,
        u: Column | None = None,
    ) -> NodeState:
        """The state at k + 1.

        `y` is None for a missed measurement. `sent` has the step at which each message of the
        inbox left, if any is late. `u` is the known input, to which the node adds its feedback.
        """
        if k != self._k:
            self._k, self._carried = k, {}
            self._inputs.pop(k - self._memory - 1, None)
        whose = None if self._scenario.control is None else node
        known = self._input(k, whose, state, u)
        if sent and min(sent) < k:
            late = zip(inbox, sent, strict=True)
            inbox = [(i, self._up_to_date(said, then, whose)) for (i, said), then in late]
        y = self._expected(node, state) if y is None else y
        state = self._observer.step(k, node, state, y, inbox)
        if (k + 1, node) in self._scenario.reboots:
            return self.start(node)
        return state if known is None else known.added_to(node, state)

    @cached_property
    def _input_model(self) -> InputModel:
        return InputModel(self._scenario, self._design, self._arithmetic)

    def _input(
        self, k: int, whose: int | None, state: NodeState, u: Column | None
    ) -> KnownInput | None:
        if u is None and whose is None:
            return None
        inputs = self._inputs.setdefault(k, {})
        if whose not in inputs:
            inputs[whose] = self._input_model.predicted(state, u)
        return inputs[whose]

    def _up_to_date(self, message: Beliefs, sent: int, whose: int | None) -> Beliefs:
        # A message that goes to many receivers is carried once. Keeping it keeps its id its own.
        if (key := (id(message), sent, whose)) not in self._carried:
            inputs = (self._inputs.get(k, {}).get(whose) for k in range(sent, self._k))
            pushes = [None if known is None else known.blocks for known in inputs]
            self._carried[key] = message, self._carrier.carried(message, pushes)
        return self._carried[key][1]

    def _expected(self, node: int, state: NodeState) -> Column:
        """The measurement that corrects nothing, so that a source runs open loop."""
        design, local = self._design, state.local
        if node not in self._sensors:
            C = design.coordinates.C[node] if local is None else design.gains[node].C
            self._sensors[node] = self._arithmetic.map(LinearMap(C))
        return self._sensors[node] @ (self.estimate(state) if local is None else local)
