"""A log as the arrays of a `.mat` or `.npz` file, which may be a whole saved workspace."""

import math
import re
from collections.abc import Container
from functools import partial
from typing import Any

import numpy as np

from verified_dso.files.arrays.values import Cells
from verified_dso.files.arrays.variables import Variables
from verified_dso.files.logs.axes import Numeric, Order, agreeing, arrangements, described, numeric
from verified_dso.files.logs.digits import Group
from verified_dso.files.logs.names import Role, role_of
from verified_dso.files.logs.records import Log, LogRecord, Rows, age_of
from verified_dso.model.limits import MAX_STEPS
from verified_dso.model.remarks import Remark
from verified_dso.model.wording import quoted

_ANY = range(1, 2**62)
_IN_A_STRUCT = re.compile(r"(?:.*\.)?(L\.[^.]+)|(?:.*\.)?([^.]+)")

Ways = dict[str, dict[Order, Any]]
"""By variable, each way to read it as steps by nodes by entries."""


def read_variables(variables: Variables, log: Log) -> None:
    reader = _ArrayLog(variables, log)
    reader.read_design()
    if reader.named("estimate", "xhat") or not reader.has_design:
        reader.read_run()
    log.notes += variables.notes()
    log.unread |= {name: array and array.values for name, array in reader.left.items()}


class _ArrayLog:
    def __init__(self, variables: Variables, log: Log) -> None:
        self._variables, self._log = variables, log
        self.left = {name: numeric(value) for name, value in variables.values.items()}
        self.has_design = False
        self._order: Order = ()

    def _use(self, name: str, group: Group | None = None) -> Any:
        self._variables.entry(name)
        array = self.left.pop(name)
        if array and array.is_single and group:
            self._log.printing.singles.add(group)
        return array and array.values

    def named(self, *roles: Role) -> dict[str, Numeric]:
        return {
            name: array for name, array in self.left.items() if array and role_of(name) in roles
        }

    def _called(self, word: str) -> str | None:
        name = self._variables.resolve(word)
        return name if name in self.left else None

    def _ways(self, roles: tuple[Role, ...], *lengths: Container[int]) -> Ways:
        ways = {name: arrangements(array, *lengths) for name, array in self.named(*roles).items()}
        return {name: found for name, found in ways.items() if found}

    def _choose(self, ways: Ways, usual: str) -> str:
        """A workspace also holds the last values of its loops, so the longest history wins."""

        def rank(name: str) -> tuple[bool, int, bool, bool]:
            steps, word = max(map(len, ways[name].values())), name.rpartition(".")[2]
            as_asked = (role_of(name) == "xhat") == (self._log.asked == "plant")
            return steps > 1, steps, as_asked, word.lower() == usual

        best, *others = sorted(ways, key=rank, reverse=True)
        if others and rank(others[0]) == rank(best):
            both = f"{quoted(best)} and {quoted(others[0])}"
            raise self._log.error(f"{both} could each be the {usual}; name one {usual!r}")
        return best

    def _arranged(self, name: str, ways: Ways, group: Group | None) -> Any:
        (order, values), *others = agreeing(ways[name], self._order).items()
        if others:
            raise self._log.error(
                f"its axes could be {described(order)} or {described(others[0][0])}; "
                "permute them to (step, node, entry)",
                quoted(name),
            )
        if list(order) != sorted(order):
            said = f"{self._log.name}: {quoted(name)} is read as {described(order)}."
            self._log.note(Remark(said, "axes", [name, order]))
        self._use(name, group)
        self._order = max(self._order, order, key=len)
        return values

    def _history(self, role: Role, group: Group, *lengths: Container[int]) -> Any:
        ways = self._ways((role,), *lengths)
        return self._arranged(self._choose(ways, role), ways, group) if ways else None

    def read_run(self) -> None:
        log = self._log
        nodes, ways = self._nodes_and_estimates()
        name = self._choose(ways, "estimate")
        log.estimates_are(role_of(name) or "")
        ages, are_stamps = self._ages(name, ways[name], len(nodes))
        ways[name] = {order: way for order, way in ways[name].items() if len(way) == len(ages)}
        estimates = self._arranged(name, ways, "estimates")
        # The last state needs no measurement.
        lengths, steps = (len(ages), len(ages) - 1), self._steps(len(ages))
        y = self._measurements(lengths, nodes)
        local = self._history("local", "estimates", lengths, [len(nodes)], _ANY)
        u = self._history("u", "measurements", lengths, [1], _ANY)
        links = self._by_link("links", lengths)
        has_arrivals = links is not None or self._called("inbox")
        delays = self._by_link("delays", lengths) if log.delay_range and has_arrivals else None
        is_gap = _gaps(ages, estimates)
        for row, k in enumerate(steps):
            log.add_input(k, _entries(u, row, 0), "'u'")
            for column, node in enumerate(nodes):
                if is_gap[row, column]:
                    continue
                place, heard = log.place(f"k = {k}, node {log.nodes[node]}"), None
                if links is not None and row < len(links):
                    senders = np.flatnonzero(links[row, :, node] > 0).tolist()
                    heard = frozenset(senders)
                    if delays is not None and row < len(delays):
                        others = [sender for sender in senders if sender != node]
                        texts = list(map(str, delays[row, others, node]))
                        log.hear_all(k, others, node, texts, place)
                estimate, measured, own = (_entries(a, row, column) for a in (estimates, y, local))
                said = tuple(map(age_of, _entries(ages, row, column)))
                said = log.ages_from(k, said) if are_stamps else said
                log.add(k, node, LogRecord(place, said, estimate, measured, own, heard))
        if not log.in_plant_coordinates:
            self._read_xhat(steps, nodes)
        for word in ("lies", "inbox"):
            self._read_messages(word, steps, ages.shape[2], are_stamps, delays)

    def _read_xhat(self, steps: list[int], nodes: list[int]) -> None:
        """One that stands beside z, with the same steps and nodes."""
        log = self._log
        ways = self._ways(("xhat",), [len(steps)], [len(nodes)], [log.n])
        if len(ways) != 1 or len(agreeing(next(iter(ways.values())), self._order)) != 1:
            return
        [name] = ways
        log.printing.is_xhat_single = self.named("xhat")[name].is_single
        xhat = self._arranged(name, ways, None)
        for row, column in np.argwhere(~np.isnan(xhat).all(axis=2)).tolist():
            log.xhat[steps[row], nodes[column]] = _entries(xhat, row, column)

    def _ages(self, estimate: str, arranged: dict[Order, Any], nodes: int) -> tuple[Any, bool]:
        """Those that go with this estimate, and whether they are stamps."""
        lengths = {len(way) for way in arranged.values()}, [nodes], _ANY
        role: Role = "ages" if self._ways(("ages",), *lengths) else "stamps"
        if not (ways := self._ways((role,), *lengths)):
            wanted = f"'ages', with as many steps and nodes as {quoted(estimate)}"
            raise self._lacks(wanted, "ages", "stamps")
        name = self._choose(ways, role)
        if len(arranged) == 1:
            self._order = next(iter(arranged))
        return self._arranged(name, ways, None), role == "stamps"

    def _nodes_and_estimates(self) -> tuple[list[int], Ways]:
        """All nodes, or else the one whose file this is."""
        log = self._log
        roles: tuple[Role, ...] = ("estimate", "xhat")
        everyone = self._ways(roles, _ANY, [len(log.nodes)], [log.n])
        alone = self._ways(roles, _ANY, [1], [log.n])
        if any(len(way) > 1 for ways in everyone.values() for way in ways.values()):
            alone = {}
        if alone and (name := self._called("node")):
            label = np.asarray(self._variables.values[name]).ravel()
            if label.size == 1:
                self._use(name)
                return [log.node(str(label[0]), quoted(name))], alone
        if alone and (node := log.node_of_file()) is not None:
            return [node], alone
        if not everyone:
            wanted = f"steps by {len(log.nodes)} nodes by {log.n} entries"
            raise self._lacks(f"'estimate', of {wanted}, or a 'node' beside one node's", *roles)
        return list(range(len(log.nodes))), everyone

    def _lacks(self, what: str, *roles: Role) -> Exception:
        shapes = [
            f"{quoted(name)} of shape {a.values.shape}" for name, a in self.named(*roles).items()
        ]
        has = ", ".join(shapes) or self._variables.listing()
        return self._log.error(f"a log needs {what}, but this has {has}")

    def _steps(self, count: int) -> list[int]:
        """A vector `k` says which steps were logged."""
        for name, array in self.named("k").items():
            values = array.values.ravel().tolist()
            if len(values) == count > 1 and all(0 <= k <= MAX_STEPS and k % 1 == 0 for k in values):
                self._use(name)
                return list(map(int, values))
        return list(range(count))

    def _measurements(self, lengths: tuple[int, int], nodes: list[int]) -> Any:
        """Node by node; or else all outputs side by side, as from one stacked C."""
        outputs = [self._log.outputs[node] for node in nodes]
        widths = range(max(*outputs, 1), _ANY.stop)
        y = self._history("y", "measurements", lengths, [len(nodes)], widths)
        if y is not None:
            return y
        stacked = self._history("y", "measurements", lengths, [1], [sum(outputs)])
        if stacked is None:
            return None
        y = np.full((len(stacked), len(nodes), max(outputs)), np.nan)
        for column, part in enumerate(np.split(stacked[:, 0], np.cumsum(outputs)[:-1], axis=1)):
            y[:, column, : outputs[column]] = part
        return y

    def _by_link(self, word: str, lengths: tuple[int, int]) -> Any:
        """An array by step, sender and receiver."""
        name, square = self._called(word), (len(self._log.nodes),) * 2
        if name is None or (array := self.left[name]) is None:
            return None
        links = array.values
        if links.shape == square:
            links = np.broadcast_to(links, (lengths[0], *square))
        elif links.ndim == 3 and links.shape[1:] != square:
            links = np.moveaxis(links, 2, 0)
        if links.shape[1:] != square or len(links) < lengths[1]:
            return None
        self._use(name)
        return links

    def _read_messages(
        self, word: str, steps: list[int], substates: int, are_stamps: bool, delays: Any
    ) -> None:
        """`lies` are by the step at which they were sent, and `inbox` by that of their arrival."""
        log, name = self._log, self._called(word)
        if name is None or (array := self.left[name]) is None:
            return
        shape = array.values.shape
        if len(shape) != 4 or shape[1:3] != (len(log.nodes),) * 2:
            return
        messages = self._use(name, "estimates")[: len(steps)]
        for row, sender, receiver in np.argwhere(~np.isnan(messages).all(axis=3)).tolist():
            k, said = steps[row], messages[row, sender, receiver].tolist()
            place = log.place(f"{quoted(name)} at k = {k}")
            if word == "inbox" and sender != receiver:
                is_stated = delays is not None and row < len(delays)
                delay = log.delay(str(delays[row, sender, receiver]), place) if is_stated else None
                k = log.hear(k, sender, receiver, delay, place)
            ages = tuple(age if math.isfinite(age) else None for age in said[:substates])
            if are_stamps:
                ages = log.ages_from(k, map(age_of, said[:substates]))
            log.add(k, sender, LogRecord(place, ages, tuple(said[substates:])), log.nodes[receiver])

    def read_design(self) -> None:
        log = self._log
        for name, array in list(self.left.items()):
            parts = _IN_A_STRUCT.fullmatch(name)
            word, value = parts[1] or parts[2] if parts else "", self._variables.values[name]
            if array is None or not array.values.size:
                continue
            if word.lower() in ("l", "gains") and isinstance(value, Cells):
                gains = enumerate(map(numeric, value.items), start=1)
                given = {f"L{i}": gain.values for i, gain in gains if gain and gain.values.size}
            elif word == "L" and sum(map(bool, log.outputs)) == 1:
                given = {"L1": array.values}
            else:
                given = {word: array.values}
            # In a workspace, T may be the horizon or the period.
            is_other = word in ("T", "B") and array.values.size % log.n
            if is_other or (word == "T" and array.values.size != log.n**2):
                continue
            if all(
                values.ndim <= 2 and log.add_design(key, partial(_rows, values), quoted(name))
                for key, values in given.items()
            ):
                self._use(name, "design")
                self.has_design = True


def _rows(values: Any) -> Rows:
    rows: Rows = (values if values.ndim == 2 else values.reshape(-1, 1)).tolist()
    return rows


def _entries(history: Any, row: int, column: int) -> tuple[float, ...]:
    return () if history is None or row >= len(history) else tuple(history[row, column].tolist())


def _gaps(ages: Any, estimates: Any) -> Any:
    """Records that are all NaN. Those that last to the end may be an estimate that went wrong."""
    is_blank = np.isnan(ages).all(axis=2) & np.isnan(estimates).all(axis=2)
    comes_back = np.logical_or.accumulate(~is_blank[::-1], axis=0)[::-1]
    is_whole = is_blank.all(axis=0) | (is_blank.all(axis=1, keepdims=True) & (ages == 0).any())
    # Where NaN is not how ω is written, it means that nothing was.
    has_other_omega = np.isinf(ages).any() or (ages == -1).any()
    return is_blank & (is_whole | (comes_back & has_other_omega))
