import shutil
import subprocess
from fractions import Fraction

import pytest

from tests.files.samples import fault
from verified_dso.files.arrays.literals import split_matrix

MATLAB = {
    "[[1, 0.1]; [0, 1]]": "1 1/10; 0 1",
    "[1; 0]'": "1 0",
    "[[1 2]' [3 4].']": "1 3; 2 4",
    "[1 2] '": "1; 2",
    "[1 2]''": "1 2",
    "zeros(2, 1)": "0; 0",
    "ones(2)": "1 1; 1 1",
    "zeros([1 2])": "0 0",
    "eye (2, 3)": "1 0 0; 0 1 0",
    "[zeros(2,1) -eye(2); 1 -2, +3]": "0 -1 0; 0 0 -1; 1 -2 3",
    "diag([1, -2.5])": "1 0; 0 -5/2",
    "diag([1; 2], -1)": "0 0 0; 1 0 0; 0 2 0",
    "-diag(1:2)": "-1 0; 0 -2",
    "[3:-1:1; 0:0.5:1.2]": "3 2 1; 0 1/2 1",
    "[[], 1, zeros(1, 0); 2;]": "1; 2",
    "[1+0i, 2 - 0.0j]": "1 2",
    "[[1, 2], [3, 4]]": "1 2 3 4",
    "full(sparse(transpose([1/4 2e-1])))": "1/4; 1/5",
}


def shown(rows):
    return "; ".join(" ".join(str(Fraction(entry.text)) for entry in row) for row in rows)


@pytest.mark.parametrize("text", MATLAB)
def test_matlab_literals(text):
    assert shown(split_matrix(text, "matlab")) == MATLAB[text]


@pytest.mark.skipif(not shutil.which("octave"), reason="needs Octave")
def test_octave_agrees_on_every_literal():
    checks = "".join(f"disp(isequal({text}, [{value}]));" for text, value in MATLAB.items())
    answer = subprocess.run(["octave", "-q", "--eval", checks], capture_output=True, text=True)
    assert answer.stdout.split() == ["1"] * len(MATLAB)


@pytest.mark.parametrize(
    ("text", "dialect", "expected"),
    [
        ("[1.0 + 0.0im 0.1 - 0.0im; 0.0 + 0.0im 1.0 + 0.0im]", "julia", "1 1/10; 0 1"),
        ("ComplexF64[1.0 + 0.0im;;]", "julia", "1"),
        ("Rational{Int64}[1//3 2]", "julia", "1/3 2"),
        ("[[1, 2] [3, 4]]", "julia", "1 3; 2 4"),
        ("[1; 2;; 3; 4]", "julia", "1 3; 2 4"),
        ("[1, 0]'", "julia", "1 0"),
        ("[zeros(Float64, 2) I(2)]", "julia", "0 1 0; 0 0 1"),
        ("Matrix(Diagonal([1, 2]))", "julia", "1 0; 0 2"),
        ("[[1, 2], [3, 4]]", "any", "1 2; 3 4"),
        ("np.array([[1, 2],\n [3, 4]])", "any", "1 2; 3 4"),
        ("[[1.  0.1]\n [0.  1. ]]", "any", "1 1/10; 0 1"),
    ],
)
def test_other_languages(text, dialect, expected):
    assert shown(split_matrix(text, dialect)) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *((text, ("not-a-literal", "")) for text in ("[1 - 2]", "[1-2]", "2*eye(2)", "[1 Ts]")),
        *((text, ("not-a-literal", "")) for text in ("[[1]-[2]]", "eye(n)", "rand(2)", "[1 +0i]")),
        *((text, ("not-a-literal", "")) for text in ("[1,,2]", "[1 2](1)", "diag(eye(2))", "[1")),
        ("[1 + 2im]", ("not-real", "")),
        ("[eye(2) 1]", ("wrong-size", "")),
        ("zeros(1.5)", ("not-whole", "")),
        ("zeros(1e6)", ("limit", "")),
        ("1:1e99", ("limit", "")),
        ("[" * 40 + "]" * 40, ("limit", "")),
    ],
)
def test_what_is_no_literal(text, expected):
    assert fault(split_matrix, text, "matlab") == expected
