"""The plant and Algorithm 1 in plain floats, from a scenario's keys as a user writes them.

It shares only T and the gains with the package. It follows states and estimates, not errors, and
neither folds periods nor drops anything. Arrays are by run, state and column: on a known schedule
there is one run with a column for each signal value, and on random links many runs with one.
"""

from fractions import Fraction
from itertools import product

import numpy as np

import verified_dso


def floats(values):
    return np.vectorize(lambda x: float(Fraction(x)), otypes=[float])(
        np.array(values, dtype=object)
    )


class Field:
    def __init__(self, keys):
        self.keys, self.network, plant = keys, keys["network"], keys["plant"]
        scenario = verified_dso.make_scenario(**keys)
        design = verified_dso.design(scenario).to_json()
        self.nodes, self.T, self.A = list(scenario.nodes), floats(design["T"]), floats(plant["A"])
        self.to_z, n = np.linalg.inv(self.T), len(self.A)
        self.B = floats(plant.get("B", [[0]] * n))
        actual = plant.get("actual", {})
        self.actual_A, self.actual_B = (
            floats(actual.get("A", self.A)),
            floats(actual.get("B", self.B)),
        )
        self.K = floats(keys.get("control", {}).get("K", 0 * self.B.T))
        self.x0, self.blocks, start = floats(plant.get("x0", [1] * n)), {}, 0
        for substate in design["substates"]:
            self.blocks[substate["source"]] = slice(start, start := start + substate["size"])
        self.L = {source: floats(design["L"][source]) for source in self.blocks}
        self.H = floats(keys.get("target", {}).get("of", np.eye(n)))
        self.deaths = {each["node"]: each["k"] for each in self.network.get("deaths", [])}

    def alive(self, k, node):
        return k < self.deaths.get(node, np.inf)

    def graph(self, k):
        prefix, graphs = self.network.get("prefix", []), self.network["graphs"]
        return prefix[k] if k < len(prefix) else graphs[(k - len(prefix)) % len(graphs)]

    def _ups(self, draws, runs):
        """At each step, by link, the runs in which it is up."""
        chance = float(Fraction(self.network.get("probability", 1)))
        burst, links = self.network.get("burst"), list(product(self.nodes, repeat=2))
        chances = dict.fromkeys(links, chance)
        while True:
            up = {link: draws.random(runs) < chances[link] for link in links}
            yield up
            if burst and chance < 1:
                stays_up = 1 - (1 - chance) / chance / burst
                chances = {link: np.where(up[link], stays_up, 1 / burst) for link in links}

    def _delays(self, draws, runs, a, b):
        for each in self.network.get("delays", []):
            if (each["from"], each["to"]) == (a, b):
                return np.full(runs, each["steps"])
        delay = self.network.get("delay", 0)
        if isinstance(delay, int):
            return np.full(runs, delay)
        return draws.integers(delay["least"], delay["most"] + 1, runs)

    def errors(self, steps, signal, shape, initial=None):
        """At k = 0, 1, ...: H(x̂ - x) by node. Column 0 holds the start."""
        draws, (runs, columns), keys = np.random.default_rng(1), shape, self.keys
        x = np.zeros((runs, len(self.A), columns))
        x[:, :, 0] = self.x0
        estimates = {node: x.copy() for node in self.nodes}
        for node in self.nodes if initial is not None else ():
            estimates[node][:, :, 0] = floats(initial.get(node, [0] * len(self.A)))
        dates = {node: dict.fromkeys(self.blocks, np.full(runs, -1)) for node in self.nodes}
        post, ups = [], self._ups(draws, runs)
        for k in range(steps + 1):
            yield {node: self.H @ (estimates[node] - x) for node in self.nodes}
            if k == steps:
                return
            up, known = next(ups), signal(keys["plant"].get("input"), k, self.B.shape[1])
            for source in self.blocks:
                dates[source][source] = np.full(runs, k)
            for a, b in (link for link in self.graph(k) if self.alive(k, link[0])):
                due = np.where(up[a, b], k + self._delays(draws, runs, a, b), -1)
                post.append(
                    {"from": a, "to": b, "due": due, "dates": dict(dates[a]), "x": estimates[a]}
                )
            post.sort(key=lambda message: self.nodes.index(message["from"]))
            pushes = {node: self.B @ (known - self.K @ estimates[node]) for node in self.nodes}
            u = known + 0 * (self.K @ x)
            for node, entries in keys.get("control", {}).get("inputs", {}).items():
                for entry in entries if self.alive(k, node) else ():
                    u[:, entry - 1] -= self.K[entry - 1] @ estimates[node]
            estimates = {
                node: self._next(k, node, own, dates[node], post, x, signal) + pushes[node]
                for node, own in estimates.items()
            }
            post = [
                m | {"x": self.A @ m["x"] + pushes[m["to"]]} for m in post if m["due"].max() > k
            ]
            x = self.actual_A @ x + self.actual_B @ u
            x = x + signal(keys["plant"].get("disturbance"), k, len(self.A))

    def _next(self, k, node, own, dates, post, x, signal):
        A, z = self.to_z @ self.A @ self.T, self.to_z @ own
        after = A @ z
        for source, block in self.blocks.items():
            if node == source:
                C, pattern = (
                    floats(self.keys["sensors"][node]),
                    self.keys.get("measures", {}).get(node, [1]),
                )
                noise = signal(self.keys.get("noise", {}).get(node), k, len(C))
                after[:, block] += (
                    pattern[k % len(pattern)] * self.L[node] @ (C @ (x - own) + noise)
                )
                continue
            best = z
            for message in (each for each in post if each["to"] == node and self.alive(k, node)):
                is_news = (message["due"] == k) & (message["dates"][source] > dates[source])
                best = np.where(is_news[:, None, None], self.to_z @ message["x"], best)
                dates[source] = np.where(is_news, message["dates"][source], dates[source])
            after[:, block] += A[block, block] @ (best - z)[:, block]
        return self.T @ after


def _known(given, k):
    if isinstance(given, list):
        return floats(given)
    return floats(given["cycle"][k % len(given["cycle"])]) if "cycle" in given else None


def on_schedule(keys, steps, *, own_start=False):
    """By measure and node: the figure at each step and output."""
    field, kinds = Field(keys), ["known"]
    entries = len(field.A) + field.B.shape[1] + sum(map(len, keys["sensors"].values()))
    columns = 1 + steps * entries

    def signal(given, k, size):
        value = np.zeros((1, size, columns))
        if given is not None and (known := _known(given, k)) is not None:
            value[0, :, 0] = known
        elif given is not None:
            ((kind, scale),) = given.items()
            value[0, :, len(kinds) : len(kinds) + size] = np.eye(size) * floats(scale)
            kinds.extend([kind] * size)
        return value

    initial = keys.get("observer", {}).get("initial", {}) if own_start else None
    found = {measure: {node: [] for node in field.nodes} for measure in ("worst", "rms")}
    for errors in field.errors(steps, signal, (1, columns), initial):
        is_white = np.array(kinds) == "std"
        for node, error in errors.items():
            used = error[0, :, : len(kinds)]
            found["worst"][node].append(worst := np.abs(used[:, ~is_white]).sum(axis=1))
            found["rms"][node].append(np.hypot(worst, np.linalg.norm(used[:, is_white], axis=1)))
    return {m: {node: np.array(each) for node, each in found[m].items()} for m in found}


def over_draws(keys, steps, runs, *, own_start=False):
    """By node: the RMS at each step and output, with Gaussian signals. None may have a `bound`."""
    field, draws = Field(keys), np.random.default_rng(2)

    def signal(given, k, size):
        if given is None:
            return np.zeros((runs, size, 1))
        if (known := _known(given, k)) is not None:
            return np.tile(known[:, None], (runs, 1, 1))
        return (draws.standard_normal((runs, size)) * floats(given["std"]))[:, :, None]

    initial = keys.get("observer", {}).get("initial", {}) if own_start else None
    squares = [
        {node: (error[:, :, 0] ** 2).mean(axis=0) for node, error in errors.items()}
        for errors in field.errors(steps, signal, (runs, 1), initial)
    ]
    return {node: np.sqrt([each[node] for each in squares]) for node in field.nodes}
