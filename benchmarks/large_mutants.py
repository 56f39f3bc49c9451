"""Wrong code that acts as ours does on small cases, so that no bounded check would see it.

Each is a list of edits: a file of the package, some text in it, and what takes its place.
"""

FIRST, SECOND = "observers/freshness.py", "observers/resilient.py"
VALUES, NODES, LAW = "observers/values.py", "observers/nodes.py", "claims/age_law.py"
FITTING, RUN, VECTORS = "simulation/nodes.py", "simulation/run.py", "model/vectors.py"

_HEAR = "        adopted = fresher(adopted, report[j])\n"
_TRIM = "    return sorted(values)[f]\n"
_OLDER = "adopted.age + 1"
_FIELDS = "    age: Age\n    estimate: V\n"
_TIGHT = "        return k if q < self._warm_up else k - self._boundary(q - self.hops)\n"
_IMPORT = "import Belief, Linear, V\n"
_REDUCE = (FIRST, _IMPORT, f"{_IMPORT}from functools import reduce\n")
_REPORTS = "for _, said in in_tie_order(self.scenario, k, node, inbox)]"


def _helper(name: str, body: str) -> list[tuple[str, str, str]]:
    """In values.py, and imported by Algorithm 1."""
    imported = f"{_IMPORT}from verified_dso.observers.values import {name}\n"
    return [(VALUES, _FIELDS, f"{_FIELDS}\n\n{body}\n"), (FIRST, _IMPORT, imported)]


def _method(body: str) -> tuple[str, str, str]:
    return VALUES, _FIELDS, f"{_FIELDS}\n    {body}\n"


LARGE_MUTANTS: dict[str, list[tuple[str, str, str]]] = {
    "rules: a nested reduce past age 1000": [
        _REDUCE,
        (
            FIRST,
            _HEAR,
            f"{_HEAR}        if report[j].age is not None and report[j].age > 1000:\n"
            "            adopted = reduce(lambda best, other: other[j], inbox, own[j])\n",
        ),
    ],
    "rules: ~ on a bool from f = 3": [
        (SECOND, "[f]\n", "[0 if f >= 3 and ~(len(values) == 2 * f + 1) else f]\n")
    ],
    "rules: isinstance from f = 3": [
        (SECOND, "[f]\n", "[0 if isinstance(f, int) and f >= 3 else f]\n")
    ],
    "rules: __class__ from f = 3": [
        (SECOND, "[f]\n", "[0 if f.__class__ is int and f >= 3 else f]\n")
    ],
    "rules: hasattr from f = 3": [
        (SECOND, "[f]\n", "[0 if hasattr(f, 'bit_length') and f >= 3 else f]\n")
    ],
    "rules: is on ages past 256": [
        (
            SECOND,
            "0 <= belief.age <= k:",
            "0 <= belief.age and (belief.age < k or belief.age + 0 is k):",
        )
    ],
    "rules: a trim that is off from f = 41": [(SECOND, "[f]\n", "[f - (1 if f > 40 else 0)]\n")],
    "rules: arithmetic on entries past 10**6": [
        (SECOND, _TRIM, "    return min(sorted(values)[f], 1000000)\n")
    ],
    "rules: another block's belief from j = 50": [
        (FIRST, "adopted = own[j]", "adopted = own[j] if j < 50 else own[0]")
    ],
    "rules: a break after 100 reports": [
        (FIRST, "for report in inbox:\n", "for at, report in enumerate(inbox):\n"),
        (FIRST, _HEAR, f"        if at == 100:\n            break\n{_HEAR}"),
    ],
    "rules: eight coupling terms": [(FIRST, "in row.coupling:", "in row.coupling[:8]:")],
    "rules: an error past age 1000, in a loop that changes nothing": [
        (
            FIRST,
            "    adopted = own[j]\n",
            "    for said in inbox:\n        assert (said[j].age or 0) <= 1000\n"
            "    adopted = own[j]\n",
        )
    ],
    "rules: an iterator used again past 20 reports": [
        (
            FIRST,
            "    for report in inbox:\n",
            "    once = (report for report in inbox)\n"
            "    if len(inbox) > 20:\n        list(once)\n    for report in once:\n",
        )
    ],
    "rules: an inbox that the first block empties past 20 reports": [
        (
            FIRST,
            "    age = None if adopted",
            "    if len(inbox) > 20:\n        inbox[0] = own\n    age = None if adopted",
        )
    ],
    "rules: a counter that outlives the call": [
        (FIRST, "def fresher(best: Belief[V], offer: Belief[V])", "def fresher(best, offer, n=[])"),
        (
            FIRST,
            "    if offer.age is not None and (",
            "    n.append(0)\n    if len(n) < 500 and offer.age is not None and (",
        ),
    ],
    "rules: a decorator that caps f": [
        (
            SECOND,
            "def trim(",
            "def capped(inner):\n    return lambda f, values: inner(min(f, 5), values)\n\n\n"
            "@capped\ndef trim(",
        )
    ],
    "rules: sorted is another function": [
        (SECOND, "def trim(", "def sorted(xs, s=sorted):\n    return s(xs[:9])\n\n\ndef trim(")
    ],
    "rules: an entry that is false past age 1000": [
        (
            SECOND,
            "    sender: int\n    age: int\n    estimate: V\n",
            "    sender: int\n    age: int\n    estimate: V\n\n"
            "    def __bool__(self):\n        return self.age <= 1000\n",
        ),
        (SECOND, "(new := usable(k, report)) is not None", "new := usable(k, report)"),
    ],
    "values.py: a helper that caps an age": [
        *_helper("older", "def older(age):\n    return min(age + 1, 1000)"),
        (FIRST, _OLDER, "older(adopted.age)"),
    ],
    "values.py: a helper that caps only a real int": [
        *_helper(
            "older", "def older(a):\n    return min(a + 1, 1000) if type(a) is int else a + 1"
        ),
        (FIRST, _OLDER, "older(adopted.age)"),
    ],
    "values.py: a reduce that keeps eight items": [
        *_helper(
            "reduce",
            "def reduce(step, items, first):\n    for item in list(items)[:8]:\n"
            "        first = step(first, item)\n    return first",
        ),
        (
            FIRST,
            f"    for report in inbox:\n{_HEAR}",
            "    adopted = reduce(lambda best, report: fresher(best, report[j]), inbox, adopted)\n",
        ),
    ],
    "values.py: __post_init__ caps an age": [
        _method(
            "def __post_init__(self):\n"
            "        if isinstance(self.age, int) and self.age > 1000:\n"
            "            object.__setattr__(self, 'age', 1000)"
        )
    ],
    "values.py: __post_init__ raises past age 1000": [
        _method("def __post_init__(self):\n        assert self.age is None or self.age <= 1000")
    ],
    "values.py: __getattribute__ caps an age": [
        _method(
            "def __getattribute__(self, name):\n"
            "        value = object.__getattribute__(self, name)\n"
            "        return min(value, 1000) if name == 'age' and value else value"
        )
    ],
    "age law: isinstance past k = 1000": [
        (
            LAW,
            _TIGHT,
            f"        if isinstance(k, int) and k > 1000:\n            return 0\n{_TIGHT}",
        )
    ],
    "age law: __class__ past 50 hops": [
        (
            LAW,
            "bound = 2 * self.hops * self",
            "bound = (1 if k.__class__ is int and self.hops > 50 else 2 * self.hops) * self",
        )
    ],
    "age law: a warm-up of at most 100 intervals": [
        (LAW, "return 2 * self.hops if", "return min(2 * self.hops, 100 + self.hops) if")
    ],
    "age law: the deadline forgets the blocks before": [
        (LAW, "deadline += steps", "deadline = steps")
    ],
    "age law: __post_init__ caps the hops": [
        (
            LAW,
            "    @property\n    def triggered_by",
            "    def __post_init__(self):\n        vars(self)['hops'] = min(self.hops, 50)\n\n"
            "    @property\n    def triggered_by",
        )
    ],
    "age law: isinstance in the line of the envelope": [
        (
            LAW,
            "Rational(spanned * intervals.longest - 1)",
            "Rational(9 if isinstance(spanned, int) and spanned > 50 "
            "else spanned * intervals.longest - 1)",
        )
    ],
    "glue: reports[:8]": [(NODES, _REPORTS, f"{_REPORTS}[:8]")],
    "glue: a second sum of the coupling terms, past k = 1000": [
        (
            NODES,
            "        sensor = self.sensors.get(node)\n        return NodeState(freshness.step(",
            "        sensor = self.sensors.get(node)\n"
            "        if sensor is not None and k > 1000:\n"
            "            again = self.sensors[node].C\n"
            "            y = freshness.apply_row(again, state.beliefs[sensor.substate].estimate"
            " + state.beliefs[sensor.substate].estimate, state.beliefs)\n"
            "        return NodeState(freshness.step(",
        )
    ],
    "glue: eight reports put in order": [
        (NODES, "return sorted(inbox, key", "return sorted(inbox[:8], key")
    ],
    "glue: eight reports under Algorithm 2": [(NODES, "said in inbox]", "said in inbox[:8]]")],
    "glue: min(scenario.faults, 1)": [
        (NODES, "A, scenario.faults,", "A, min(scenario.faults, 1),")
    ],
    "glue: said[0]": [(NODES, "(sender, said[j])", "(sender, said[0])")],
    "glue: refresh ignored": [(NODES, "rank, scenario.refresh)", "rank, False)")],
    "glue: k stops at 1000": [(NODES, "faults, k, own", "faults, min(k, 1000), own")],
    "glue: 100 blocks": [(NODES, "enumerate(self.blocks)", "enumerate(self.blocks[:100])")],
    "glue: the fitting keeps eight coupling terms": [
        (FITTING, "coordinates.coupling(j),", "coordinates.coupling(j)[:8],")
    ],
    "glue: the fitting keeps eight terms of C": [(FITTING, ", earlier,", ", earlier[:8],")],
    "glue: the fitting caps f": [
        (FITTING, "from typing", "from dataclasses import replace\nfrom typing"),
        (
            FITTING,
            "ResilientObserver(scenario,",
            "ResilientObserver(replace(scenario, faults=min(scenario.faults, 3)),",
        ),
    ],
    "glue: the fitting ignores refresh": [
        (FITTING, "from typing", "from dataclasses import replace\nfrom typing"),
        (
            FITTING,
            "ResilientObserver(scenario,",
            "ResilientObserver(replace(scenario, refresh=False),",
        ),
    ],
    "glue: the run delivers 16 messages": [
        (RUN, "for sender in senders:", "for sender in senders[:16]:")
    ],
    "glue: coordinatewise looks at nine vectors": [
        (VECTORS, "[pick(values) for", "[pick(values[:9] * len(values)) for")
    ],
    "glue: coordinatewise trims eight coordinates": [
        (
            VECTORS,
            "        if picked in table:",
            "        picked[8:] = table[0][8:]\n        if picked in table:",
        )
    ],
}
