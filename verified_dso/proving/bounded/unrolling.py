"""Every run of one size at once: the links, ties, values, liars and lies are all variables."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain, combinations, product
from typing import Any, ClassVar

from verified_dso.claims.setting import Setting
from verified_dso.model.matrices import Matrix
from verified_dso.observers import freshness, resilient, transit
from verified_dso.proving.bounded.history import HeldTerms, History, only_entry, real
from verified_dso.proving.bounded.instance import Size
from verified_dso.proving.bounded.summaries import (
    BeliefLayout,
    BeliefsLayout,
    EntriesLayout,
    Layout,
    MemoryLayout,
    StepSummary,
    factor,
    inbox_of,
    placeholders,
    scalar,
)
from verified_dso.proving.bounded.unary import small_integer
from verified_dso.proving.kernel.symbolic.execution import run
from verified_dso.proving.kernel.symbolic.interpreter import imported
from verified_dso.proving.kernel.symbolic.values import DataclassValue, Function, Items, number
from verified_dso.proving.kernel.terms import (
    BOOL,
    FALSE,
    INT,
    REAL,
    Operand,
    Term,
    any_of,
    ite,
    lift,
    variable,
)

State = list[Term]
"""One node's state, in the order of its layout."""
Past = list[list[State]]
"""By step and node."""
_followers: dict[object, StepSummary] = {}
"""Most claims about Algorithm 2 are checked on the same step."""


def link(k: int, sender: int, receiver: int) -> Term:
    return variable(f"link_{k}_{sender}_{receiver}", BOOL)


def initial_state(j: int) -> Term:
    return variable(f"x_{j}", REAL)


def initial_estimate(node: int, j: int) -> Term:
    return variable(f"estimate_{node}_{j}", REAL)


def rank(size: Size, k: int, node: int, sender: int) -> Term:
    """Under Algorithm 1, the sender's place in the inbox."""
    return small_integer(f"rank_{k}_{node}_{sender}", range(size.nodes - 1))


def lie(k: int, sender: int, receiver: int) -> list[Term]:
    """Whether the claimed age is ω, the age and the estimate. The run takes any age outside 0..k
    for silence, so one on either side stands for them all."""
    name = f"lie_{k}_{sender}_{receiver}"
    age = small_integer(f"{name}.age", range(-1, k + 2))
    return [variable(f"{name}.omega", BOOL), age, variable(name, REAL)]


def signal(name: str, k: int, entry: int) -> Term:
    """An entry of the input, of the disturbance or of a node's noise: any number from -1 to 1."""
    value = variable(f"{name}_{k}_{entry}", REAL)
    return ite(value < -1, lift(-1, REAL), ite(value > 1, lift(1, REAL), value))


def _factor(block: Matrix) -> Any:
    return factor(only_entry(block))


def _row(blocks: list[Matrix]) -> DataclassValue:
    *coupling, diagonal = map(_factor, blocks)
    terms = [Items.of([imported(q), block]) for q, block in enumerate(coupling)]
    return DataclassValue.of(
        freshness.BlockRow, diagonal=diagonal, coupling=Items.of(terms, "list")
    )


def _once(layout: Layout, function: object, *arguments: Any) -> State:
    return StepSummary([], layout, lambda: run(function, *arguments))([])[1]


def _select(index: Term, options: dict[int, Term]) -> Term:
    *rest, (_, chosen) = options.items()
    for key, option in rest:
        chosen = ite(index == key, option, chosen)
    return chosen


class Unrolling:
    """`conditions` are what the variables must meet, and `raises` says that a rule would raise."""

    may_fix_order: ClassVar[bool] = False
    """Whether `ties_change_ages` can show that the order of an inbox does not matter."""

    def __init__(
        self, size: Size, setting: Setting, rule: object = None, *, any_ties: bool = True
    ) -> None:
        self.size, self.design, self.any_ties = size, setting.design, any_ties
        self.rule = rule or size.scheme.provable().our_rule
        self.nodes = range(size.nodes)
        may_lie = size.scheme.tolerates_liars
        self.liars = [variable(f"liar_{i}", BOOL) if may_lie else FALSE for i in self.nodes]
        self.conditions: list[Term] = []
        self.raises = FALSE
        self._driven_plant: Sequence[Sequence[Term]] = ()
        self.history = self._run(setting, driven=size.extra == "input")
        if size.extra == "input":
            self._driven_plant = self.history.plant
            self.history = replace(self.history, twin=self._run(setting, driven=False))
        # These messages come too late to matter, but the window that they are in must be rooted.
        late = range(max(size.steps - size.delay, 0), size.steps)
        self.conditions += [link(k, *ends) for k in late for ends in size.all_links()]

    def _run(self, setting: Setting, *, driven: bool) -> History:
        size, blocks = self.size, range(self.size.blocks)
        plant = [[initial_state(j) for j in blocks]]
        states = [[self._start(node) for node in self.nodes]]
        for k in range(size.steps):
            stepped = [self._step(k, node, states, plant[k]) for node in self.nodes]
            self.raises |= any_of(raises for raises, _ in stepped)
            after = [state for _, state in stepped]
            z = self._times(self.design.coordinates.A, plant[k])
            if driven or size.extra == "signals":
                added = [signal("u" if driven else "w", k, j) for j in blocks]
                z = [x + more for x, more in zip(z, added, strict=True)]
                after = [self._with_input(state, added) for state in after] if driven else after
            states.append(after)
            plant.append(z)
        links = {(k, *ends): link(k, *ends) for k in range(size.steps) for ends in size.all_links()}
        beliefs = [[self._held(state) for state in row] for row in states]
        return History(size, setting, links, self.liars, plant, beliefs)

    def _with_input(self, state: State, push: list[Term]) -> State:
        """For a state that is one belief for each block."""
        beliefs = BeliefsLayout(self.size.blocks).build(state).known
        pairs = zip(beliefs, map(scalar, push), strict=True)
        return [term for pair in pairs for term in _once(BeliefLayout(), transit.with_input, *pair)]

    def ties_change_ages(self) -> Term:
        raise NotImplementedError

    def _start(self, node: int) -> State:
        raise NotImplementedError

    def _step(self, k: int, node: int, past: Past, z: list[Term]) -> tuple[Term, State]:
        raise NotImplementedError

    def _held(self, state: State) -> list[HeldTerms]:
        raise NotImplementedError

    def _said(self, k: int, sender: int, node: int, past: Past, z: list[Term]) -> list[Term]:
        return past[k][sender]

    def _report(self, k: int, sender: int, node: int, past: Past, z: list[Term]) -> list[Term]:
        """Whether the node hears the sender at step k, and what."""
        sent, layout = k - self.size.delay, BeliefsLayout(self.size.blocks)
        said = self._said(max(sent, 0), sender, node, past, z)
        if sent < 0:
            return [FALSE, *said]
        for _ in range(sent, k):
            said = _once(layout, transit.in_transit, self._rows(), layout.build(said))
        return [link(sent, sender, node), *said]

    def _rows(self) -> Items:
        A, blocks = self.design.coordinates.A_block, range(self.size.blocks)
        return Items.of([_row([A(j, q) for q in range(j + 1)]) for j in blocks], "list")

    def _times(self, M: Matrix, z: Sequence[Term]) -> list[Term]:
        rows = [[real(entry) for entry in row] for row in M.tolist()]
        return [sum((m * x for m, x in zip(row, z, strict=True)), lift(0, REAL)) for row in rows]

    def _measure(self, k: int, node: int, z: Sequence[Term]) -> Term:
        y = (*self._times(self.design.coordinates.C[node], z), lift(0, REAL))[0]
        return y + signal("v", k, node) if self.size.extra == "signals" else y

    def _ranks(self, k: int, node: int) -> dict[int, Term]:
        if not self.any_ties:
            return {u: lift(u - (u > node), INT) for u in self.nodes if u != node}
        ranks = {
            sender: rank(self.size, k, node, sender) for sender in self.nodes if sender != node
        }
        self.conditions += [one != other for one, other in combinations(ranks.values(), 2)]
        return ranks


class FreshnessUnrolling(Unrolling):
    may_fix_order = True

    def _start(self, node: int) -> State:
        def belief(j: int) -> State:
            arguments = imported(j == node), scalar(initial_estimate(node, j))
            return _once(BeliefLayout(), freshness.start, *arguments)

        return [term for j in range(self.size.blocks) for term in belief(j)]

    def _step(self, k: int, node: int, past: Past, z: list[Term]) -> tuple[Term, State]:
        ranks = self._ranks(k, node)
        *others, last = [*ranks] or [node]
        arguments = [self._measure(k, node, z), *past[k][node]]
        reports = {sender: self._report(k, sender, node, past, z) for sender in ranks}
        for place in range(len(ranks)):
            report = reports[last]
            for sender in others:
                pairs = zip(reports[sender], report, strict=True)
                report = [ite(ranks[sender] == place, new, old) for new, old in pairs]
            arguments += report
        return self._summaries[min(node, self.size.sources)](arguments)

    def _held(self, state: State) -> list[HeldTerms]:
        return [
            HeldTerms(state[at], state[at + 1], state[at + 2]) for at in range(0, len(state), 3)
        ]

    def ties_change_ages(self) -> Term:
        """From some state, the next ages change if two reports swap or the values differ."""
        sorts, changes = BeliefsLayout(self.size.blocks).sorts, []
        own = placeholders("own", [REAL, *sorts])
        reports = [placeholders(f"in{place}", [BOOL, *sorts]) for place in self.nodes[1:]]
        orders = [
            [*reports[:at], *reports[at : at + 2][::-1], *reports[at + 2 :]] for at in self.nodes
        ]
        for summary, order in product(self._summaries, orders):
            raises, one = summary([*own, *chain(*reports)])
            inputs = chain(own, *order)
            other_raises, other = summary(
                [variable(f"other.{v.value}", REAL) if v.sort == REAL else v for v in inputs]
            )
            changes.append(raises != other_raises)
            changes += [x != y for x, y in zip(one, other, strict=True) if x.sort != REAL]
        return any_of(changes)

    @cached_property
    def _summaries(self) -> list[StepSummary]:
        """One for each source, then one for all other nodes."""
        return [self._summary(node) for node in range(self.size.sources + 1)]

    def _summary(self, node: int) -> StepSummary:
        coordinates, layout = self.design.coordinates, BeliefsLayout(self.size.blocks)
        sensor = None
        if node < self.size.sources:
            C = _row([coordinates.C_block(node, q) for q in range(node + 1)])
            sensor = DataclassValue.of(
                freshness.Sensor, substate=imported(node), C=C, L=_factor(self.design.gains[node].L)
            )
        y, own = variable("y", REAL), placeholders("own", layout.sorts)
        reports = [placeholders(f"in{place}", [BOOL, *layout.sorts]) for place in self.nodes[1:]]
        inbox = inbox_of([(came, layout.build(said)) for came, *said in reports], BeliefLayout())
        given = self._rows(), sensor, layout.build(own), scalar(y), inbox
        return StepSummary(
            [y, *own, *(term for report in reports for term in report)],
            layout,
            lambda: run(freshness.step, *given, imported(self.rule)),
        )


class ResilientUnrolling(Unrolling):
    @property
    def _places(self) -> int:
        return 2 * self.size.faults + 1

    def _start(self, node: int) -> State:
        is_source = node < self.size.sources
        layout: Layout = BeliefLayout() if is_source else MemoryLayout(self._places)
        return _once(
            layout, resilient.start, imported(is_source), scalar(initial_estimate(node, 0))
        )

    def _step(self, k: int, node: int, past: Past, z: list[Term]) -> tuple[Term, State]:
        states = past[k]
        if node < self.size.sources:
            gain = self.design.gains[node]
            A, C, L = map(_factor, (gain.A, gain.C, gain.L))
            sensor = DataclassValue.of(resilient.Sensor, A=A, C=C, L=L)
            estimate, y = scalar(states[node][2]), scalar(self._measure(k, node, z))
            return FALSE, _once(BeliefLayout(), resilient.source_step, sensor, estimate, y)
        ranks = self._ranks(k, node)
        arguments: list[Operand] = [k, *states[node], *(ranks.get(u, 0) for u in self.nodes)]
        for sender in ranks:
            came, *said = self._report(k, sender, node, past, z)
            arguments += [came, sender, *said]
        return self._follower(arguments)

    def _said(self, k: int, sender: int, node: int, past: Past, z: list[Term]) -> list[Term]:
        silent, age, value = lie(k, sender, node)
        if self._driven_plant:
            # The twin's lies are as far from its own state.
            value += z[0] - self._driven_plant[k][0]
        if self.size.delay:
            # An age outside 0..k is dropped when it is sent, before the delay can mend it.
            silent |= (age < 0) | (age > k)
        pairs = zip((silent, age, value), past[k][sender], strict=False)
        return [ite(self.liars[sender], false, true) for false, true in pairs]

    def _with_input(self, state: State, push: list[Term]) -> State:
        if len(state) == len(BeliefLayout.sorts):
            return super()._with_input(state, push)
        layout = MemoryLayout(self._places)
        added, own = variable("push", REAL), placeholders("own", layout.sorts)
        moved = StepSummary(
            [added, *own],
            layout,
            lambda: run(transit.memory_with_input, layout.build(own), scalar(added)),
        )
        return moved([*push, *state])[1]

    def _held(self, state: State) -> list[HeldTerms]:
        return [HeldTerms(state[0], state[1], state[2], state[3 + self._places + 1 :: 3])]

    @cached_property
    def _follower(self) -> StepSummary:
        a = only_entry(self.design.coordinates.A_block(0, 0)).value
        key = self.size.nodes, self.size.faults, self.size.refresh, a, self.rule
        if key not in _followers:
            _followers[key] = self._summary()
        return _followers[key]

    def _summary(self) -> StepSummary:
        size, layout = self.size, MemoryLayout(self._places)
        k, own = variable("k"), placeholders("own", layout.sorts)
        ranks = placeholders("rank", [INT] * size.nodes)
        sorts = [BOOL, INT, *BeliefLayout.sorts]
        reports = [placeholders(f"in{place}", sorts) for place in self.nodes[1:]]
        inbox = inbox_of(
            [(came, Items.of([who, BeliefLayout().build(said)])) for came, who, *said in reports],
            EntriesLayout(self._places),
        )
        A = _factor(self.design.coordinates.A_block(0, 0))
        f, refresh = imported(size.faults), imported(size.refresh)
        rank_of = Function(lambda sender, /: _select(number(sender), dict(enumerate(ranks))))
        return StepSummary(
            [k, *own, *ranks, *(term for report in reports for term in report)],
            layout,
            lambda: run(self.rule, A, f, k, layout.build(own), inbox, rank_of, refresh),
        )
