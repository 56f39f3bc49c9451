from xml.etree import ElementTree

import matplotlib
import pytest

import verified_dso
from tests.report.runs import chain, example, odd_names


def texts(path):
    return ["".join(text.itertext()) for text in ElementTree.parse(path).iterfind(".//{*}text")]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "start"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF"), ("a.svg", b"<?xml")]
)
def test_the_suffix_chooses_the_format_and_the_bytes_repeat(tmp_path, name, start):
    result, contents = example("paper", steps=5), []
    for _ in range(2):
        verified_dso.save_plot(result, tmp_path / name)
        contents.append((tmp_path / name).read_bytes())
    assert contents[0].startswith(start)
    assert contents[0] == contents[1]
    assert b"/Type3" not in contents[0]


@pytest.mark.filterwarnings("error")
def test_names_stay_text(tmp_path):
    names = ["_a", "$\\nonsense{$", "<b>&", "北\x1b", "x" * 500 + "end"]
    with matplotlib.rc_context({"text.usetex": True}):
        verified_dso.save_plot(chain(5, 6, names=names), tmp_path / "odd.svg")
    shown = texts(tmp_path / "odd.svg")
    expected = {"node _a", "node $\\nonsense{$", "node <b>&", "node \\u5317\\x1b", "exactly 0", "ω"}
    assert expected <= set(shown)
    assert any(text.endswith("xend") for text in shown)


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "make",
    [
        odd_names,
        lambda: example("paper", steps=0),
        lambda: example("paper-uniform"),
        lambda: chain(2, 3, x0=0),
        lambda: chain(2, 11, x0="1e5000", gains={"pole": "1e-1000"}),
    ],
)
def test_unusual_runs_are_drawn_without_a_warning(tmp_path, make):
    verified_dso.save_plot(make(), tmp_path / "plot.svg")
    assert "Estimation error" in texts(tmp_path / "plot.svg")
