import pytest

from verified_dso import InputError
from verified_dso.files.user_code import Loaded, name_of, user_code


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path / "elsewhere")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "beside_own.py").write_text("FACTOR = 3\n")
    (tmp_path / "own.py").write_text(
        "from beside_own import FACTOR\ndef scaled(x, y):\n    return FACTOR * x + y\n"
    )
    (tmp_path / "leaves.py").write_text("raise SystemExit(0)\n")


@pytest.mark.parametrize("reference", ["own.py:scaled", "own:scaled"])
def test_code_is_loaded_with_the_files_beside_it(reference):
    loaded = user_code(reference, "rule")
    assert (loaded(2, 1), loaded.code(1, 0), name_of(loaded)) == (7, 3, "scaled")


@pytest.mark.parametrize(
    ("reference", "says"),
    [
        ("own.py", "expected FILE.py:NAME"),
        ("none.py:f", "none.py: no such file"),
        ("own.py:scale", "own.py has no function or class 'scale'; did you mean 'scaled'"),
        ("own.py:FACTOR", "own.py has no function or class 'FACTOR'"),
        ("leaves.py:f", "leaves.py does not load: SystemExit"),
    ],
)
def test_a_bad_reference_is_named_with_its_option(reference, says):
    with pytest.raises(InputError, match=f"^--rule: {says}"):
        Loaded(reference, "--rule")


def test_what_is_no_code_is_refused():
    with pytest.raises(InputError, match="rule: expected a function"):
        user_code(3, "rule")
