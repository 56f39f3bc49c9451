"""The RMS error on a small random network whose sub-states act on each other.

Whom a node follows depends only on the order of the nodes' dates, and the orders form a finite
Markov chain. So the second moments of all errors, one matrix for each order, obey a linear
recursion. It is followed in doubles, with a bound on their rounding and on all later steps.
"""

from collections import defaultdict
from itertools import product
from math import prod

import numpy as np

from verified_dso.auditing.accuracy.error_model import ErrorModel
from verified_dso.auditing.ages.dates import NEVER
from verified_dso.auditing.loss.links import Links
from verified_dso.model.errors import LimitError
from verified_dso.model.floats import Floats, as_floats
from verified_dso.model.numbers import ONE, ZERO, Rational, to_float

_MOST_MOVES = 20_000
_MOST_ENTRIES = 1_000_000
_MOST_LINKS_INTO_A_NODE = 6
_WORK = 200_000_000
_MOST_STEPS = 20_000
_CLOSE_ENOUGH = 1e-7
_TOO_LARGE = "the network is too large to follow every order of its nodes' ages"

Order = tuple[tuple[int, ...], ...]
"""By block and node, the rank of the node's date."""
Choice = tuple[int, ...]
"""By block, whose estimate a node takes."""


def coupled_variances(links: Links, model: ErrorModel) -> tuple[Floats, Floats]:
    """By node, bounds on the largest variance of an entry at any time, in the model's unit.

    The mean square must be known to be stable.
    """
    if links.delays.any():
        raise LimitError("coupled sub-states are not followed exactly through delays")
    chain = _OrderChain(links, model)
    size, orders = chain.forcing.shape[0], len(chain.uninformed)
    outputs = np.kron(np.eye(links.nodes), as_floats(model.to_outputs))
    weights = np.abs(outputs).sum(axis=1) ** 2
    # Beside the moments X runs Z, the response to a forcing of I. An error of c·I a step in X
    # adds up to at most c·Z.
    chances, X, Z = np.eye(1, orders)[0], *np.zeros((2, orders, size, size))
    peak, rounding, margin = np.zeros(size), 0.0, np.full(size, np.inf)
    for k in range(min(_WORK // (len(chain.steps) * size**2 + 1000), _MOST_STEPS)):
        chances = chain.moves @ chances[chain.starts]
        new_X = chain.advance(X) + chances[:, None, None] * chain.forcing
        new_Z = chain.advance(Z) + np.eye(size)
        drift = (k + 1) * chain.roundoff * _norm(chain.forcing)
        rounding = max(rounding, chain.rounding(X) + drift)
        # The order has its steady law once every node has been informed.
        unsettled = 2 * chances[chain.uninformed].sum() * _norm(chain.forcing)
        variances, response = (np.einsum("ij,ij->i", outputs @ M.sum(0), outputs) for M in (X, Z))
        peak = np.maximum(peak, variances)
        if _norm(new_Z - Z) + chain.rounding(Z) <= 0.5:
            still = _norm(new_X - X) + 2 * unsettled
            read_off = chain.roundoff * orders * weights * np.abs(X).max()
            margin = 2 * response * (still + 3 * rounding) + read_off
            if margin.max() <= _CLOSE_ENOUGH * peak.max() or still <= rounding:
                break
        X, Z = new_X, new_Z
    low, high = (np.maximum(peak + side * margin, 0).reshape(links.nodes, -1) for side in (-1, 1))
    return low.max(axis=1), high.max(axis=1)


def _norm(matrices: Floats) -> float:
    """The largest ∞-norm, which bounds the 2-norm of a symmetric matrix."""
    return float(np.abs(matrices).sum(axis=-1).max())


class _OrderChain:
    def __init__(self, links: Links, model: ErrorModel) -> None:
        from scipy.sparse import csr_array

        self.links, self.spans = links, model.spans
        self.sources = [source.node for source in model.sources]
        self._A, self._closed = as_floats(model.A), as_floats(model.at_sources())
        size = links.nodes * model.A.nrows()
        most = min(_MOST_MOVES, _MOST_ENTRIES // size**2)
        first = tuple(
            tuple(0 if node == source else NEVER for node in range(links.nodes))
            for source in self.sources
        )
        orders, number = [first], {first: 0}
        found: list[tuple[int, int, float, Floats]] = []
        for order in orders:
            options = [self._options(order, node) for node in range(links.nodes)]
            if len(found) + prod(map(len, options)) > most:
                raise LimitError(_TOO_LARGE)
            for choices in product(*options):
                after = self._after(order, choices)
                if number.setdefault(after, len(orders)) == len(orders):
                    orders.append(after)
                pairs = zip(options, choices, strict=True)
                chance = prod((each[choice] for each, choice in pairs), start=ONE)
                found.append((number[order], number[after], to_float(chance), self._step(choices)))
        self.starts, ends, chances, self.steps = map(np.array, zip(*found, strict=True))
        self.moves = csr_array(
            (chances, (ends, range(len(found)))), shape=(len(orders), len(found))
        )
        self.uninformed = np.array([any(NEVER in ranks for ranks in order) for order in orders])
        self.forcing = self._forcing(model)
        terms = 2 * size + len(model.causes) + np.bincount(ends).max() + 8
        self.roundoff = float(terms * np.finfo(float).eps)
        self._reach = _norm(self.steps) * _norm(self.steps.transpose(0, 2, 1))

    def _options(self, order: Order, node: int) -> dict[Choice, Rational]:
        """A node takes a later date than its own, and among equal ones the earlier sender's."""
        if len(self.links.into[node]) > _MOST_LINKS_INTO_A_NODE:
            raise LimitError(_TOO_LARGE)
        options = {(node,) * len(order): ONE}
        for place in self.links.into[node]:
            sender, up = int(self.links.senders[place]), self.links.chances[place]
            after: dict[Choice, Rational] = defaultdict(lambda: ZERO)
            for choice, chance in options.items():
                pairs = zip(order, choice, strict=True)
                heard = tuple(
                    sender if ranks[sender] > ranks[held] else held for ranks, held in pairs
                )
                after[heard] += chance * up
                after[choice] += chance * (1 - up)
            options = {choice: chance for choice, chance in after.items() if chance}
        return options

    def _after(self, order: Order, choices: tuple[Choice, ...]) -> Order:
        after = []
        for j, (ranks, source) in enumerate(zip(order, self.sources, strict=True)):
            dates = [ranks[choice[j]] for choice in choices]
            dates[source] += 1
            known = sorted(set(dates) - {NEVER})
            after.append(tuple(NEVER if date == NEVER else known.index(date) for date in dates))
        return tuple(after)

    def _step(self, choices: tuple[Choice, ...]) -> Floats:
        n, nodes = len(self._A), self.links.nodes
        step = np.zeros((nodes, n, nodes, n))
        for node, choice in enumerate(choices):
            step[node, :, node] = self._A
            for span, source, taken in zip(self.spans, self.sources, choice, strict=False):
                block = slice(span.start, span.stop)
                step[node, block, node, block] = 0
                step[node, block, taken, block] = self._A[block, block]
                if node == source:
                    step[node, block, node] = self._closed[block]
        return step.reshape(nodes * n, -1)

    def _forcing(self, model: ErrorModel) -> Floats:
        inputs = np.vstack(inputs_by_node(model, self.links.nodes))
        return inputs @ inputs.T

    def advance(self, X: Floats) -> Floats:
        moved = self.steps @ X[self.starts] @ self.steps.transpose(0, 2, 1)
        return np.reshape(self.moves @ moved.reshape(len(moved), -1), X.shape)

    def rounding(self, X: Floats) -> float:
        """A bound on what `advance` gets wrong, in the 2-norm."""
        inflow = self.moves @ np.abs(X).sum(axis=-1).max(axis=-1)[self.starts]
        return self.roundoff * self._reach * float(inflow.max())


def inputs_by_node(model: ErrorModel, nodes: int) -> list[Floats]:
    """What each cause adds to each node's error in a step."""
    shared, measured = (as_floats(model.inputs(at_sources=at)) for at in (False, True))
    inputs = [shared] * nodes
    for span, source in zip(model.spans, model.sources, strict=False):
        inputs[source.node] = shared.copy()
        inputs[source.node][span] = measured[span]
    return inputs
