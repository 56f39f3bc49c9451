"""A script's A is the one that running it would leave, or it is refused."""

import random
import shutil
import subprocess
from fractions import Fraction

import pytest

from tests.files.samples import refused
from verified_dso import InputError
from verified_dso.files.arrays.scripts import script_variables
from verified_dso.files.arrays.values import Unreadable

LITERALS = [
    "A = [1 2; 3 4]",
    "A=[1, 2\n 3, 4]",
    "A = [1 2 % it's a row; ]\n 3 4]",
    "A = [1 2 ... the plant's\n 3 4]",
    "A = [5 6 ...\n  % a remark\n 7 8]",
    "A = [5 6\n# a remark\n\n 7 8]",
    "A = [1 2 ...\n%{\n9 9\n%}\n 3 -4]",
    "A = [1 2\n%{\n9 9\n%}\n 3 -4]",
    "A = ...\n [1 -2]'",
    "A = [eye(2), [5; 6]] '",
    "A = -diag(1:3)",
]
HARMLESS = [
    "fprintf('the plant''s order is %d\\n', 2)",
    'printf("a \\"quoted\\" 5%% of A = [\\n")',
    "label = 'A(1) = 9; % ['",
    'label = "it\'s"',
    "names = {'a]' 'b''' 'c'}",
    "y = [x' x']",
    "y = x '",
    "y = x.'; z = y''",
    "y = [x ' % ']",
    "disp 'A = 9; it is'",
    "format long",
    "x",
    "x(1) = 3",
    "x += 1",
    "s.A = 7",
    "AA = 5",
    "[m, n] = size(x)",
    "y = x == 1",
    "y = x(end)",
    "clear y",
    "f = @(v) v + 1",
    "if x != 2, y = 1; else y = 2; end",
    "if (x) y = 1; endif",
    "for i = 1:2 y(i) = i; end",
    "while false\n y = 1;\nend",
    "switch 'a'\n case 'b%'\n y = 1;\n otherwise\n y = 2;\nend",
    "try\n y = 1;\ncatch problem\n disp(1);\nend",
    "% A = 9\n",
    "# A = 9\n",
    "#=> the measured value\n",
    "\n%{\nA = 9;\n%{\n%}\nA = 8;\n%}\n",
    "\nfunction y = local(x)\n A = 9; y = A;\nend\n",
]
CHANGING = [
    "A(1) = 9",
    "A (1, 1) = 9",
    "A = 9",
    "A += 1",
    "A.^= 2",
    "A++",
    "--A",
    "F = A = 9",
    "y = 1 + (A = 9)",
    "disp(A = 9)",
    "[y, A] = deal(1, 9)",
    "[A(1), y] = deal(9, 1)",
    "for i = 1:1 A(i, i) = 9; end",
    "for A = 8:9, end",
    "for (A = 8:9) end",
    "if x A = 9; end",
    "if (x)A(1) = 9; end",
    "if 0, else A = 9; end",
    "if 0\n A = 9;\nend",
    "do A = 9; until true",
    "try, error('x'); catch A\n end",
    "load other.txt",
    "load('other.txt')",
    "if x load('other.txt'); end",
    "setter",
    "setter()",
    "if (x) setter; end",
    "run setter",
    "source('setter.m')",
    "eval('A = 9;')",
    "y = evalc('A = 9;')",
    "cellfun(@eval, {'A = 9;'})",
    "y = cellfun('evalc', {'A = 9;'}, 'UniformOutput', false)",
    "y = g('A = 9;')",
    "g = @evalc",
    "\nfunction y = reach()\n assignin('caller', 'A', 9); y = 1;\nend\ny = reach()",
    "clear",
    "clear A",
    "clear all",
    "clear -x x",
    "return",
    "if x, return; end",
    "eye = [7 7; 7 7]",
    "y = 1; %{\nA = 9;\n%}\n",
]


def A_of(text, dialect="matlab"):
    value = script_variables(text, "p.m", dialect).values.get("A")
    if value is None or isinstance(value, Unreadable):
        return value
    return [[Fraction(entry.text) for entry in row] for row in value]


def drawn(rng, pool):
    parts = rng.choices(pool, k=rng.randint(1, 4))
    parts.insert(rng.choice([0, 0, rng.randint(0, len(parts))]), rng.choice(LITERALS))
    ends = ["; ", ";\n", ", ", "\n", "; % it's done\n"]
    return "x = 1;\n" + "".join(it + ("" if it[-1] == "\n" else rng.choice(ends)) for it in parts)


def left_by_octave(folder, scripts):
    """The A that each script leaves, None if it leaves none, and nothing if it fails."""
    (folder / "other.txt").write_text("# name: A\n# type: scalar\n9\n")
    (folder / "setter.m").write_text("A = 9;\n")
    (folder / "left_by.m").write_text(
        "function out = left_by(file)\nsource(file); out = 'none';\n"
        "if exist('A', 'var') && isnumeric(A), out = mat2str(A); end\nend\n"
    )
    for number, text in enumerate(scripts):
        (folder / f"s{number}.m").write_text(text + "\n")
    loop = (
        f"for k = 0:{len(scripts) - 1}, try, out = left_by(sprintf('s%d.m', k));"
        "printf('\\n@@ %d %s\\n', k, out); end, end"
    )
    said = subprocess.run(["octave", "-qf", "--eval", loop], cwd=folder, capture_output=True)
    lines = (it.split(" ", 2) for it in said.stdout.decode().split("\n") if it.startswith("@@"))
    return {
        int(k): None
        if out == "none"
        else [list(map(Fraction, row.split())) for row in out.strip("[]").split(";")]
        for _, k, out in lines
    }


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("octave"), reason="needs Octave")
def test_octave_leaves_the_A_that_is_read(tmp_path):
    rng = random.Random(1)
    harmless = [drawn(rng, HARMLESS) for _ in range(300)]
    mixed = [f"x = 1; {LITERALS[0]}; {it}" for it in CHANGING]
    mixed += [drawn(rng, HARMLESS + CHANGING) for _ in range(700)]
    left = left_by_octave(tmp_path, harmless + mixed)
    assert len(left) > 900
    read = 0
    for number, truth in left.items():
        text = (harmless + mixed)[number]
        try:
            A = A_of(text)
        except InputError:
            A = None
        if isinstance(A, list) or number < len(harmless):
            assert truth == A, text
            read += 1
    assert 400 < read < len(left) - 300


@pytest.mark.parametrize("line", CHANGING[:33])
def test_a_later_change_is_refused_with_its_line(line):
    A = A_of(f"x = 1;\nA = [1 2];\nlabel = 'the plant''s 5% case'; {line}")
    assert (A.kind, A.line) == ("changed-later", 3 + line.startswith("if 0\n"))


@pytest.mark.parametrize("line", [*HARMLESS, "K = my_design(A, x)", "plot(A, Color='r')", "A'"])
def test_a_harmless_statement_leaves_A(line):
    assert A_of(f"x = 1; A = [1 2]; {line}") == [[1, 2]]


def test_any_statement_may_come_before_A():
    assert A_of("clear all; setup\nload old.mat\neval('x = 1');\nA = [1 2];") == [[1, 2]]


def test_a_continued_row_goes_on_after_a_comment():
    assert A_of("A = [1 2 ...\n % note\n 3 4];") == [[1, 2, 3, 4]]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("if big\n A = 1;\nend", "conditional"),
        ("if done, return, end\nA = 1;", "conditional"),
        ("global A\nA = 1;", "changed-later"),
        ("I = [1 2];\nA = I(2);", "not-a-literal"),
        ('A = 1; disp("C:\\"); A(1) = 2; % "\n)', "changed-later"),
        ("function A = rig()\nA = 1;\n function tune()\n A = 2;\n end\nend", "changed-later"),
    ],
)
def test_other_values_that_are_not_sure(text, kind):
    assert A_of(text).kind == kind


def test_a_function_file_is_read_as_its_body():
    assert A_of("% The rig.\nfunction [A, C] = rig(n)\nA = [1 2];\nn\nend\n") == [[1, 2]]


@pytest.mark.parametrize("text", ["A = 1;\nx = 'open\n", "A = 1;\nx = [1 2\n"])
def test_what_is_left_open(text):
    error = refused(A_of, text)
    assert (error.kind, error.line) == ("damaged", 2)


@pytest.mark.parametrize(
    ("dialect", "line", "is_read"),
    [
        ("julia", "#= A = 9\n #= =# A = 8 =# using LinearAlgebra", True),
        ("julia", "x = zeros(2); x[1] = 5 % 2; println(\"A[1] = \", 'x')", True),
        ("julia", "for i in 1:2\n println(i)\nend\nn, m = size(A)", True),
        ("julia", "x = 5 % 2; A[1] = 9", False),
        ("julia", "B = A; B[1] = 9", False),
        ("julia", "B = A; B .*= 2", False),
        ("julia", "y = lmul!(2, A)", False),
        ("julia", "A, B = B, A", False),
        ("julia", 'include("tune.jl")', False),
        ("any", "The plant's outputs, in volts\nOutputs:\nprint(A)", True),
        ("any", "A, B = sampled(A, 1)", False),
        ("any", "A.fill(0)", False),
        ("any", "load tuned", False),
    ],
)
def test_other_languages(dialect, line, is_read):
    assert isinstance(A_of(f"A = [1 2]\n{line}\n", dialect), list) == is_read
