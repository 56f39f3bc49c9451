"""Whatever the readers are given, they return a scenario or raise one printable InputError."""

import copy
import gzip
import io
import re
import tomllib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import fuzzing
from tests.files.plants.test_formats import A, C
from tests.files.samples import FIXTURES, SCENARIO, saved, scenario
from verified_dso import InputError, load_scenario, make_scenario
from verified_dso.files.contacts import formats
from verified_dso.files.scenarios.writer import scenario_to_data
from verified_dso.files.text.tables import CellTable

many = settings(max_examples=400)

SCENARIOS = [SCENARIO] + [
    (FIXTURES / name).read_text() for name in ("format1_resilient.toml", "format1_paced.json")
]
WORDS = [
    *" \t\n,;:=.#%\"'[]{}()-+/\\@\0\x1bé²",
    *("", "0", "-1", "1e9", "1e999999999", "9" * 700, "1/0", "nan", "inf", "true", "null", "..."),
    *("1,000", "2024-13-45", "25:61", "PM", "a contact", "CONN", "up", "A", "[]", '"\\ud800"'),
]


@st.composite
def mutated(draw, samples):
    """A valid file with some words dropped, added or replaced, and perhaps cut short."""
    words = re.findall(r"\w+|\W", draw(st.sampled_from(samples)))
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(words)))
        words[start : start + draw(st.integers(0, 3))] = [draw(st.sampled_from(WORDS + words))]
    content = "".join(words).encode(draw(st.sampled_from(["utf-8", "utf-16"])))
    content = gzip.compress(content, mtime=0) if draw(st.booleans()) else content
    return (
        content[: draw(st.integers(0, len(content)))] if draw(st.integers(0, 4)) == 4 else content
    )


def check(read, *arguments, **keys):
    try:
        result = read(*arguments, **keys)
    except InputError as error:
        assert str(error).isprintable()
        assert 0 < len(str(error)) < 2000
    else:
        assert all(note.isprintable() for note in result.notes)
        if result.steps < 1000:
            assert make_scenario(**scenario_to_data(result)) == result


@pytest.mark.slow
@many
@given(content=mutated(SCENARIOS) | st.binary())
def test_scenario_files(tmp_path_factory, content):
    check(load_scenario, saved(tmp_path_factory.getbasetemp(), "fuzzed.toml", content))


@pytest.mark.slow
def test_plant_and_network_files(tmp_path):
    tally = fuzzing.fuzz(tmp_path, cases=3000, seed=0)
    assert tally.faults == []
    assert min(tally.read, tally.refused, tally.planted) > 300


@pytest.mark.slow
def test_the_fuzzer_notices_a_crash_and_a_silent_loss(tmp_path, monkeypatch):
    monkeypatch.setattr(CellTable, "notes", lambda table: [])
    monkeypatch.setattr(formats, "read_graph_xml", lambda *arguments: 1 / 0)
    faults = fuzzing.fuzz(tmp_path, cases=300, seed=0).faults
    assert {fault.kind for fault in faults} == {"ZeroDivisionError", "silent loss"}


@pytest.mark.slow
@many
@given(data=st.data(), save=st.sampled_from([np.save, np.savez, np.savez_compressed]))
def test_numpy_files(tmp_path_factory, data, save):
    stream = io.BytesIO()
    save(stream, *([A] if save is np.save else []), **({} if save is np.save else {"A": A, "C": C}))
    content = bytearray(stream.getvalue())
    for _ in range(data.draw(st.integers(1, 3))):
        content[data.draw(st.integers(0, len(content) - 1))] = data.draw(st.integers(0, 255))
    check(scenario, plant=saved(tmp_path_factory.getbasetemp(), "fuzzed_array", bytes(content)))


KEYS = ["file", "system", "time", "sample_time", "digits", "intervals", "probability", "outputs"]
KEYS += ["growth", "bound", "cycle", "pole", "silent", "contacts", "variables", "a", 3]
values = st.recursive(
    st.one_of(
        st.none(),
        st.booleans(),
        st.integers(),
        st.floats(),
        st.complex_numbers(),
        st.fractions(),
        st.decimals(),
        st.binary(max_size=2),
        st.sampled_from([word for word in WORDS if "/" not in word] + ["omega", "[1 2]", "1+j"]),
        st.sampled_from([A, C, np.array(1.5), np.zeros((0, 2)), np.array(["a"]), np.True_, object]),
    ),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(KEYS), inner),
    max_leaves=5,
)


def containers(value):
    if isinstance(value, dict | list) and value:
        yield value
        for item in value.values() if isinstance(value, dict) else value:
            yield from containers(item)


@pytest.mark.slow
@many
@given(data=st.data(), value=values)
def test_python_objects_in_any_place(data, value):
    keys = tomllib.loads(SCENARIOS[1])
    target = data.draw(st.sampled_from(list(containers(keys))))
    places = range(len(target)) if isinstance(target, list) else list(target)
    if isinstance(target, dict) and target is not keys:
        places += KEYS
    target[data.draw(st.sampled_from(places))] = copy.deepcopy(value)
    check(make_scenario, **keys)
