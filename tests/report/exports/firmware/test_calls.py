"""The functions of dso.h, called as firmware calls them, with no harness."""

import ctypes
import math
import struct
from dataclasses import replace

import numpy as np
import pytest

import verified_dso
from tests.builders import shipped
from tests.report.exports.firmware.tools import in_the_field, needs, output
from verified_dso.model.adversary import Adversary
from verified_dso.simulation.run import simulate

pytestmark = needs("cc")

OK, BAD_LENGTH, BAD_NODE, NOT_FINITE, BAD_TIME = range(5)
OMEGA = 2**32 - 1
ROOM = 2**14


def library(folder, scenario, *flags):
    verified_dso.design(scenario, firmware=folder)
    output(folder, "cc", *flags, "-shared", "-fPIC", "-o", "dso.so", "dso.c")
    return ctypes.CDLL(str(folder / "dso.so"))


def doubles(values):
    return None if values is None else (ctypes.c_double * len(values))(*values)


def floats(vector):
    return [int(entry.p) / int(entry.q) for entry in vector.entries()]


class Chip:
    def __init__(self, dso, node):
        # Memory that was never cleared.
        self.dso, self.state = dso, ctypes.create_string_buffer(b"\xa5" * ROOM)
        assert dso.dso_start(self.state, node) == OK

    def say(self, k):
        message, packet = (ctypes.create_string_buffer(ROOM) for _ in range(2))
        self.dso.dso_say(self.state, ctypes.c_uint64(k), message)
        length = self.dso.dso_pack(message, packet)
        return packet.raw[:length]

    def hear(self, k, sender, packet):
        message = ctypes.create_string_buffer(ROOM)
        status = self.dso.dso_unpack(message, packet, ctypes.c_size_t(len(packet)))
        return status or self.dso.dso_hear(self.state, ctypes.c_uint64(k), sender, message)

    def step(self, y=None, u=None):
        return self.dso.dso_step(self.state, doubles(y), doubles(u))

    def estimate(self, n):
        self.dso.dso_estimate(self.state, x := doubles([0] * n))
        return list(x)


def packed(sent, age, z):
    return struct.pack("<IId", sent % 2**32, age, z)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["satellite", "ammonia-reactor", "satellite-attack"])
def test_a_network_of_chips_follows_the_exact_run(tmp_path, name):
    scenario = in_the_field(name, adversary=Adversary(), reboots=frozenset({(9, 1), (14, 2)}))
    scenario = replace(scenario, noise={}, disturbance=None)
    dso, trace = library(tmp_path, scenario), simulate(scenario)
    chips = [Chip(dso, node) for node in range(len(scenario.nodes))]
    sensors = [np.array(floats(C)).reshape(-1, scenario.n) for C in scenario.sensors]
    sent = []
    for k in range(scenario.steps):
        sent.append([chip.say(k) for chip in chips])
        for sender, node in sorted(scenario.network.links(k - 2)) if k >= 2 else ():
            assert chips[node].hear(k, sender, sent[k - 2][sender]) == OK
        for node, chip in enumerate(chips):
            chip.step(sensors[node] @ floats(trace.state(k)), floats(scenario.input.at(k)))
            if (k + 1, node) in scenario.reboots:
                dso.dso_restart(chip.state, None, None)
            ages = [OMEGA if age is None else age for age in trace.ages(k + 1, node)]
            assert chip.say(k + 1).startswith(struct.pack(f"<{len(ages) + 1}I", k + 1, *ages))
            exact = floats(trace.estimate(k + 1, node))
            assert chip.estimate(scenario.n) == pytest.approx(exact, rel=1e-6, abs=1e-6)


@pytest.fixture(scope="module")
def doubling(tmp_path_factory):
    """x⁺ = 2x + u. Node 0 measures x, with L = 2, and messages may be two steps late."""
    scenario = verified_dso.make_scenario(
        plant={"A": [[2]], "B": [[1]]},
        sensors={0: [[1]]},
        network={"nodes": [0, 1, 2], "graphs": [[(0, 1)]], "delay": 2},
    )
    return library(tmp_path_factory.mktemp("doubling"), scenario)


@pytest.mark.parametrize(
    ("sender", "packet", "status"),
    [
        (0, b"", BAD_LENGTH),
        (0, packed(5, 0, 1)[:-1], BAD_LENGTH),
        (0, packed(5, 0, 1) + b"\0", BAD_LENGTH),
        (-1, packed(5, 0, 1), BAD_NODE),
        (3, packed(5, 0, 1), BAD_NODE),
        (1, packed(5, 0, 1), BAD_NODE),
        (0, packed(5, 0, math.nan), NOT_FINITE),
        (0, packed(5, 0, -math.inf), NOT_FINITE),
        (0, packed(6, 0, 1), BAD_TIME),
        (0, packed(2, 0, 1), BAD_TIME),
    ],
)
def test_a_refused_message_changes_nothing(doubling, sender, packet, status):
    chip = Chip(doubling, 1)
    for _ in range(5):
        chip.step()
    before = chip.state.raw
    assert chip.hear(5, sender, packet) == status and chip.state.raw == before


def test_a_liar_that_speaks_three_times_takes_one_place_in_the_list(tmp_path):
    """a = 2 and f = 1, and node 4 is no source."""
    chip = Chip(library(tmp_path, shipped("lying-source")), 4)
    assert [chip.hear(9, 0, packed(9, age, 1e6)) for age in (2, 0, 1)] == [OK] * 3
    chip.hear(9, 1, packed(9, 0, 3))
    chip.hear(9, 2, packed(9, 0, 5))
    chip.step()
    assert chip.say(10) == packed(10, 1, 10)


def test_a_late_message_needs_the_inputs_since_and_the_clock_may_wrap(doubling):
    chip, k = Chip(doubling, 1), 2**32 + 1
    chip.step(u=[10])
    assert chip.hear(k - 1, 0, packed(k - 3, 0, 1)) == BAD_TIME
    chip.step(u=[100])
    assert chip.hear(k, 0, packed(k - 2, 0, 1)) == OK
    chip.step(u=[1000])
    assert chip.say(k + 1) == packed(k + 1, 3, ((1 * 2 + 10) * 2 + 100) * 2 + 1000)


def test_an_age_never_grows_into_omega(doubling):
    chip = Chip(doubling, 1)
    chip.hear(0, 0, packed(0, OMEGA - 1, 1))
    chip.step()
    assert chip.say(1) == packed(1, OMEGA - 1, 2)


@pytest.mark.parametrize(("y", "status"), [(None, OK), ([math.nan], NOT_FINITE)])
def test_a_source_without_a_measurement_runs_open_loop_with_age_0(doubling, y, status):
    chip = Chip(doubling, 0)
    chip.step([3])
    assert chip.step(y, [1]) == status and chip.say(2) == packed(2, 0, 13)


def test_only_a_node_of_the_design_starts(doubling):
    state = ctypes.create_string_buffer(ROOM)
    assert [doubling.dso_start(state, node) for node in (-1, 2, 3)] == [BAD_NODE, OK, BAD_NODE]


def test_single_precision_travels_in_four_bytes(tmp_path):
    chip = Chip(library(tmp_path, shipped("paper"), "-DDSO_REAL=float"), 1)
    assert chip.hear(7, 0, struct.pack("<IIf", 7, 0, 0.1)) == OK
    chip.step()
    assert chip.say(8) == struct.pack("<IIf", 8, 1, 0.2)
