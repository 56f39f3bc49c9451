"""A rule that `prove` takes works in `search` too."""

import inspect
import runpy

import pytest

import verified_dso
from verified_dso import search
from verified_dso.observers import freshness, resilient
from verified_dso.rules import Belief


def copy_of(module, folder, old="", new=""):
    source = inspect.getsource(module)
    assert old in source
    (folder / "mine.py").write_text(source.replace(old, new, 1), encoding="utf-8")
    return f"{folder / 'mine.py'}:follower_step"


@pytest.mark.slow
@pytest.mark.parametrize("module", [freshness, resilient])
def test_a_copy_of_our_rule_passes_under_its_own_algorithm(tmp_path, module):
    found = search(rule=copy_of(module, tmp_path), seed=1, cases=12, workers=1, out=None)
    assert found.verdict == "holds"


@pytest.mark.slow
@pytest.mark.parametrize(
    "module, old, new",
    [(freshness, "offer.age < best.age", "offer.age > best.age"), (resilient, ")[f]", ")[0]")],
)
def test_a_wrong_rule_is_refuted_and_its_saved_test_fails(tmp_path, module, old, new):
    rule = copy_of(module, tmp_path, old, new)
    found = search(rule=rule, seed=1, cases=200, workers=1, out=tmp_path / "out")
    assert (found.verdict, found.scenario.algorithm) == ("violated", module.__name__.split(".")[-1])
    assert verified_dso.run(found.scenario).verdict != "violated"
    (saved,) = (tmp_path / "out").glob("test_*.py")
    (test,) = (code for name, code in runpy.run_path(saved).items() if name.startswith("test_"))
    with pytest.raises(AssertionError):
        test()


@pytest.mark.parametrize(
    "rule, options, cause",
    [
        (lambda A, j, own, inbox: own[len(own)], {}, IndexError),
        (lambda A, j, own, inbox: (0, own[j].estimate), {}, verified_dso.InputError),
        (lambda A, j, own, inbox: Belief(0.5, own[j].estimate), {}, verified_dso.InputError),
        (lambda A, j, own, inbox: Belief(None, [1]), {}, verified_dso.InputError),
        (
            lambda A, f, k, own, *_: Belief(None, own.estimate),
            {"algorithm": "resilient"},
            ValueError,
        ),
        (lambda A, j, own, inbox: own[j], {"algorithm": "resilient"}, None),
        (lambda A, j: None, {}, None),
    ],
)
def test_a_rule_that_does_not_fit_is_bad_input(rule, options, cause):
    example = "lying-source" if cause is ValueError else "paper"
    held = {"replay": verified_dso.example(example)} if cause else {}
    with pytest.raises(verified_dso.InputError) as raised:
        search(rule=rule, out=None, **held, **options)
    assert cause is None or isinstance(raised.value.__cause__, cause | verified_dso.InputError)


def test_prove_points_a_function_of_a_view_to_search():
    with pytest.raises(verified_dso.InputError, match="`search`"):
        verified_dso.prove(rule=lambda view: view.reference())
