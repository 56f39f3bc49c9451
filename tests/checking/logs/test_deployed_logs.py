"""Logs of a deployed Algorithm 1, from a simulator that shares no code with the package."""

import json
import math
import random

import numpy as np
import pytest

import verified_dso
from tests.checking.answers import caveats, notes, why
from tests.files.samples import refused

A, B, GAIN, STEPS = 1.05, 0.3, 0.7, 24
LINKS = [(0, 1), (1, 2), (0, 2)]
NAMES = "sab"
_BY_NODE = ("ages", "stamps", "estimate", "xhat", "y")


def scenario(network=None, observer=None, **tables):
    graphs = [[[NAMES[a], NAMES[b]] for a, b in up(k)] for k in range(3)]
    return verified_dso.make_scenario(
        steps=STEPS,
        plant={"A": [[A]], "B": [[B]]},
        sensors={"s": [[1]]},
        network={"nodes": list(NAMES), "graphs": graphs} | (network or {}),
        observer={"gains": {"L": {"s": [[GAIN]]}}} | (observer or {}),
        **tables,
    )


def up(k):
    return LINKS if k % 3 == 0 else LINKS[1:2]


def run(delay=lambda: 0, wire=float, missed=(), reboots=(), dies=STEPS, compensates=True):
    """One record for each step and node. Node b is the one that dies."""
    x, z, ages, flying, rows = 1.3, [0.0] * 3, [0, None, None], [], []
    for k in range(STEPS + 1):
        for node in (node for when, node in reboots if when == k):
            z[node], ages[node] = 0.0, None if node else 0
        flying += [(k + delay(), k, a, b, ages[a], wire(z[a])) for a, b in up(k)]
        for node in range(3 if k <= dies else 2):
            inbox = [m for m in flying if m[0] == k and m[3] == node]
            y = [] if node or k in missed else [x]
            said = [
                {"from": NAMES[a], "ages": [age], "estimate": [v], "delay": k - sent}
                for _, sent, a, _, age, v in inbox
            ]
            state = {"ages": [ages[node]], "estimate": [z[node]]}
            rows.append({"k": k, "node": NAMES[node], "y": y, "u": [math.sin(k)], "inbox": said})
            rows[-1] |= state
            for _, sent, _, _, age, value in inbox:
                if age is not None and (ages[node] is None or age + k - sent < ages[node]):
                    for then in range(sent, k) if compensates else ():
                        value = A * value + B * math.sin(then)
                    ages[node], z[node] = age + k - sent, value
            z[node] = A * z[node] + B * math.sin(k) + (GAIN * (x - z[node]) if y else 0)
            ages[node] = ages[node] + 1 if node and ages[node] is not None else ages[node]
        x = A * x + B * math.sin(k)
    return rows


def without(rows, *keys):
    return [{key: value for key, value in row.items() if key not in keys} for row in rows]


def states(**options):
    return without(run(**options), "inbox")


def with_heard(rows):
    return [
        row | {"heard": [m["from"] for m in inbox], "delays": [m["delay"] for m in inbox]}
        for row, inbox in zip(without(rows, "inbox"), (row["inbox"] for row in rows), strict=True)
    ]


def stamped(rows):
    def dated(row, k):
        age = row["ages"][0]
        return without([row], "ages")[0] | {"stamps": [None if age is None else k - age]}

    rows = [dated(row, row["k"]) for row in rows]
    for row in (row for row in rows if "inbox" in row):
        row["inbox"] = [dated(m, row["k"] - m["delay"]) for m in row["inbox"]]
    return rows


def as_table(rows):
    def cell(value):
        values = value if isinstance(value, list) else [value]
        return " ".join("" if each is None else str(each) for each in values)

    return "".join(
        ",".join(map(cell, line)) + "\n" for line in [list(rows[0]), *map(dict.values, rows)]
    )


def as_arrays(rows):
    def stacked(key):
        return np.array([row[key] or [None] for row in rows], float).reshape(-1, 3, 1)

    arrays = {key: stacked(key) for key in _BY_NODE if key in rows[0]}
    delays = np.full((STEPS + 1, 3, 3), -1)
    for row in rows:
        for sender, delay in zip(row.get("heard", ()), row.get("delays", ()), strict=True):
            delays[row["k"], NAMES.index(sender), NAMES.index(row["node"])] = delay
    heard = {"links": delays >= 0, "delays": delays} if "heard" in rows[0] else {}
    return arrays | heard | {"u": stacked("u")[:, 0]}


@pytest.fixture(params=["lines"])
def judge(request, tmp_path):
    def call(rows, plan=None, **options):
        path = tmp_path / f"run.{request.param}"
        if request.param == "npz":
            np.savez(path, **as_arrays(rows))
        elif request.param in ("csv", "tsv"):
            path.write_text(as_table(rows).replace(",", "," if request.param == "csv" else "\t"))
        else:
            path.write_text("".join(json.dumps(row) + "\n" for row in rows))
        return verified_dso.check(scenario=plan or scenario(), log=path, out=None, **options)

    return call


in_each_format = pytest.mark.parametrize("judge", ["lines", "csv", "npz"], indirect=True)


@in_each_format
def test_a_missed_measurement_is_a_caveat_unless_the_scenario_has_it(judge):
    rows, pattern = states(missed={5, 13, 21}), [1, 1, 1, 1, 1, 0, 1, 1]
    unplanned = judge(rows)
    assert (unplanned.verdict, caveats(unplanned)) == ("holds", ["steps-not-judged"])
    assert unplanned.replies == 3 * STEPS - 3
    assert judge(rows, scenario(measures={"s": pattern}), strict=True).replies == 3 * STEPS
    assert judge(rows, scenario(measures={"s": pattern}), strict=True)
    rows[3 * 22]["estimate"] = [-6e5]
    failure = judge(rows, scenario(measures={"s": pattern})).failure
    assert (failure.k, failure.node, failure.seen) == (22, "s", -6e5)


def test_a_source_that_jumps_at_a_step_without_y_is_no_clean_pass(judge):
    rows = states(missed={STEPS - 1})
    rows[3 * STEPS]["estimate"] = [-6e5]
    assert caveats(judge(rows)) == ["steps-not-judged"]
    assert judge(rows, strict=True).verdict == "unknown"


def test_a_measurement_that_was_used_though_it_is_missed_is_a_fault(judge):
    result = judge(states(), scenario(measures={"s": [1, 1, 0]}))
    assert (result.failure.k, notes(result)["y-when-missed"]) == (3, (2,))


def test_a_node_that_stops_is_a_caveat_in_the_first_line_unless_it_dies(judge):
    rows = states(dies=4)
    stopped = judge(rows)
    assert (stopped.verdict, caveats(stopped)) == ("holds", ["steps-not-judged"])
    assert stopped.caveats[0].message in str(stopped).splitlines()[0]
    assert judge(rows, strict=True).verdict == "unknown"
    death = scenario({"deaths": [{"k": 4, "node": "b"}]})
    assert judge(rows, death, strict=True) and "dead" in notes(judge(states(), death))


@pytest.mark.slow
def test_the_command_is_strict_on_request(cli, tmp_path):
    (tmp_path / "run.csv").write_text(as_table(states(dies=4)))
    verified_dso.save_scenario(scenario(), tmp_path / "s.toml")
    done = cli("check", "--scenario", "s.toml", "--log", "run.csv", "--strict", "--json")
    assert (done.code, done.json["caveats"][0]["kind"]) == (3, "steps-not-judged")


@pytest.mark.slow
@in_each_format
@pytest.mark.parametrize("node", [0, 1])
def test_a_reboot_must_be_in_the_scenario_and_in_the_log(judge, node):
    rows, planned = states(reboots=[(7, node)]), {"reboots": [{"k": 7, "node": NAMES[node]}]}
    assert judge(rows, scenario(planned), strict=True)
    unplanned, missing = judge(rows), judge(states(), scenario(planned))
    assert unplanned.failure.k == missing.failure.k == 7
    assert unplanned.mistakes == ["reboot"] * node


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "wire", "direction"),
    [
        ("float16", lambda x: float(np.float16(x)), ()),
        ("float32", lambda x: float(np.float32(x)), ()),
        ("q7.8", lambda x: round(x * 256) / 256, ()),
        ("q7.8", lambda x: (x * 256) // 1 / 256, ("down",)),
    ],
)
def test_rounded_messages_pass_with_their_precision(judge, name, wire, direction):
    result = judge(states(wire=wire), message_precision=name, strict=True)
    assert result and notes(result).get("wire-direction", ()) == direction
    heard = [row | {"inbox": without(row["inbox"], "delay")} for row in run(wire=wire)]
    assert judge(heard, message_precision=name)
    unstated = judge(states(wire=wire))
    assert unstated.verdict == "violated"
    assert ("rounded-messages" in unstated.mistakes) == name.startswith("float")
    assert judge(states(wire=lambda x: wire(x) * 1.002), message_precision=name).failure


def test_a_message_that_overflows_the_wire_is_unknown(judge):
    rows = states(wire=lambda x: round(x * 64) / 64)
    assert why(judge(rows, message_precision="q2.6")) == ("unknown", "limit")


@pytest.mark.slow
@in_each_format
def test_a_fixed_delay_must_be_compensated(judge):
    late = scenario({"delay": 2})
    assert judge(states(delay=lambda: 2), late, strict=True).coverage["delays"]
    assert judge(states(delay=lambda: 2, compensates=False), late).failure.kind == "estimate"
    assert judge(states(delay=lambda: 1), late).failure.kind == "age"


VARYING = {"delay": {"least": 0, "most": 3}}


def jitter(seed=1):
    rng = random.Random(seed)
    return lambda: rng.randrange(4)


def test_delays_that_vary_are_read_from_the_inbox(judge):
    rows = run(delay=jitter())
    assert judge(rows, scenario(VARYING), strict=True).coverage["repeats"]
    assert judge(stamped(rows), scenario(VARYING), strict=True)
    for row in rows:
        row["inbox"] = [m if m["delay"] else without([m], "delay")[0] for m in row["inbox"]]
    assert judge(rows, scenario(VARYING), strict=True)
    assert judge(run(delay=jitter(), compensates=False), scenario(VARYING)).verdict == "violated"


@pytest.mark.parametrize("judge", ["lines", "csv", "tsv", "npz"], indirect=True)
def test_or_from_beside_the_senders(judge):
    """Each delay is the one before or more, so no message overtakes another."""

    def rows(**options):
        sent = iter(range(99))
        return with_heard(run(delay=lambda: next(sent) // 11, **options))

    assert judge(rows(), scenario(VARYING), strict=True)
    assert judge(rows(compensates=False), scenario(VARYING)).verdict == "violated"


def test_or_from_the_senders_records(judge):
    rows = run(delay=jitter())
    sent = [
        without([m], "from")[0] | {"k": row["k"] - m["delay"], "node": m["from"], "to": row["node"]}
        for row in rows
        for m in row["inbox"]
    ]
    assert judge(without(rows, "inbox") + sent, scenario(VARYING), strict=True)


def test_delays_that_nobody_states_are_not_held_against_it(judge):
    rows = run(delay=jitter())
    assert why(judge(without(rows, "inbox"), scenario(VARYING))) == ("unknown", "delays-unknown")
    assert why(judge(with_heard(rows)))[:2] == ("unknown", "unread-delays")
    assert refused(judge, without(with_heard(rows), "delays"), scenario(VARYING)).kind == "no-delay"


@pytest.mark.slow
@in_each_format
def test_stamps_stand_for_ages(judge):
    rows = stamped(states())
    assert judge(rows, strict=True).replies == 3 * STEPS and judge(rows)
    rows[3 * 9 + 1]["stamps"][0] -= 1
    assert (judge(rows).failure.kind, judge(rows).failure.k) == ("age", 9)
    rows[0]["stamps"] = [1.7e9]
    assert refused(judge, rows).kind == "bad-stamp"


@pytest.mark.parametrize("judge", ["lines", "csv"], indirect=True)
def test_beside_ages_and_without_delays_a_stamp_and_a_delay_are_left_unread(judge):
    result = judge([row | {"stamp": 1.7e9, "delay": 0.004} for row in states()], strict=True)
    assert result and {"stamp", "delay"} <= {
        x.strip("'") for xs in notes(result).values() for x in xs
    }


@in_each_format
def test_an_xhat_beside_z_is_judged_too(judge):
    def with_xhat(T, ahead=0):
        rows = states()
        later = rows[3 * ahead :] + rows[: 3 * ahead]
        pairs = zip(rows, later, strict=True)
        return [row | {"xhat": [T * other["estimate"][0]]} for row, other in pairs]

    given = scenario(observer={"T": [[1]]})
    right = judge(with_xhat(1), given, strict=True)
    assert right and not any("xhat" in str(about) for about in notes(right).values())
    assert judge(with_xhat(1, ahead=1), given)
    failure = judge(with_xhat(1.0001), given).failure
    assert (failure.kind, failure.k, failure.node) == ("xhat", 1, "s")
    assert why(judge(with_xhat(1.0001))) == ("unknown", "xhat")
