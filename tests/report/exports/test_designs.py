"""`design --export`, read back by NumPy, Octave and a C compiler."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from scipy.io import loadmat

import verified_dso

NAMES = ["a-b", "a_b", "a b", "a_b_1", "né 北🛰", '*/ "??/\n%s\\', "x" * 70, "../z", "a_b.npy", ""]
STRICT = ["-Wall", "-Wextra", "-pedantic", "-Werror"]


def needs(program):
    return pytest.mark.skipif(shutil.which(program) is None, reason=f"needs {program}")


def output(folder, *command):
    done = subprocess.run(command, cwd=folder, capture_output=True, timeout=300)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode()


@pytest.fixture(scope="module")
def awkward():
    """Node i is the source of mode i + 1/3, so that its deadbeat gain says who it is."""
    n = len(NAMES)
    A = [[f"{3 * i + 1}/3" if i == j else 0 for j in range(n)] for i in range(n)]
    return verified_dso.make_scenario(
        plant={"A": A, "B": [1] * n},
        sensors=dict(zip(NAMES, np.eye(n), strict=True)),
        network={"nodes": [*NAMES, "idle"], "graphs": [[]]},
    )


GAINS = [(3 * i + 1) / 3 for i in range(len(NAMES))]


@pytest.mark.parametrize("name", ["satellite", "ammonia-reactor", "jordan-attack"])
def test_numpy_reads_the_rounded_design(tmp_path, name):
    result = verified_dso.design(verified_dso.example(name), export=tmp_path / "d.npz")
    arrays, data = np.load(tmp_path / "d.npz"), result.to_json()
    assert arrays["sizes"].tolist() == [substate["size"] for substate in result.substates]
    for key in ("T", "T_inverse", "A"):
        assert arrays[key].tolist() == data["rounded"][key]
    for role, key in (("C", "C"), ("L", "L"), ("view", "local")):
        for node, rows in data["rounded"][key].items():
            assert arrays[f"{role}_{node}"].tolist() == rows


@pytest.mark.slow
def test_scipy_reads_the_same_from_a_mat_file(cli, tmp_path):
    for name in ("d.npz", "d.mat"):
        done = cli("design", verified_dso.example("satellite"), "--export", name)
        assert (done.code, done.err) == (0, f"wrote {name}\n")
    arrays, variables = np.load(tmp_path / "d.npz"), loadmat(tmp_path / "d.mat")
    for key in set(arrays) - {"nodes", "keys", "algorithm"}:
        assert np.array_equal(np.atleast_2d(arrays[key]), variables[key]), key


def test_a_source_of_algorithm_2_has_its_own_observer(tmp_path):
    verified_dso.design(verified_dso.example("satellite-attack"), export=tmp_path / "d.npz")
    d = np.load(tmp_path / "d.npz")
    assert ((d["offsets"] >= 0) == d["sources"]).all() and d["faults"] == 1
    for key in d["keys"][d["sources"].any(axis=0)]:
        view, A, C, L = (d[f"{role}_{key}"] for role in ("view", "localA", "localC", "L"))
        assert np.allclose(view @ d["A"], A @ view) and np.allclose(C @ view, d[f"C_{key}"])
        assert np.abs(np.linalg.eigvals(A - L @ C)).max() < 1


def test_the_feedback_gain_is_for_z(tmp_path):
    scenario = verified_dso.make_scenario(
        plant={"A": 2, "B": 1},
        sensors={1: 1},
        control={"K": [["3/2"]], "inputs": {2: [1]}},
        network={"graphs": [[(1, 2)]]},
        observer={"T": 4},
    )
    verified_dso.design(scenario, export=tmp_path / "d.npz")
    arrays = np.load(tmp_path / "d.npz")
    assert (arrays["K"].item(), arrays["B"].item()) == (6, 1 / 4)


def test_any_names_stay_text_and_apart_in_numpy(tmp_path, awkward):
    verified_dso.design(awkward, export=tmp_path / "d.npz")
    arrays = np.load(tmp_path / "d.npz")
    assert arrays["nodes"].tolist() == [*NAMES, "idle"]
    assert [arrays[f"L_{key}"].item() for key in arrays["keys"][:-1]] == GAINS
    assert "L_a-b" in arrays and not any("/" in name for name in arrays.files)


@needs("octave")
def test_any_names_stay_text_and_apart_in_octave(tmp_path, awkward):
    verified_dso.design(awkward, export=tmp_path / "d.mat")
    script = """
        d = load('d.mat');
        assert(all(cellfun(@isvarname, fieldnames(d))) && isa(d.sizes, 'double'));
        assert(strcmp(d.algorithm, 'freshness') && isequal(size(d.B), [10, 1]));
        for i = 1:10
            printf('%.17g %s\\n', d.(['L_' d.keys{i}]), sprintf('%02x', double(d.nodes{i})));
        end
    """
    lines = output(tmp_path, "octave", "--no-gui", "-q", "--eval", script).splitlines()
    found = [line.split(" ") for line in lines]
    assert [float(gain) for gain, _ in found] == GAINS
    assert [bytes.fromhex(name).decode() for _, name in found] == NAMES


@needs("cc")
def test_any_names_stay_text_and_apart_in_c(tmp_path, awkward):
    verified_dso.design(awkward, export=tmp_path / "d.h")
    (tmp_path / "main.c").write_text(
        """#include <stdio.h>
        #include "d.h"
        #include "d.h"
        int main(void) {
            for (int i = 0; i < DSO_NODES; i++)
                if (dso_nodes[i].L) printf("%.17g|%s|", *dso_nodes[i].L, dso_nodes[i].name);
            return dso_L_a_b[0][0] != 4.0 / 3 || dso_B[9][0] != 1;
        }
        """
    )
    output(tmp_path, "cc", "-std=c99", *STRICT, "-o", "main", "main.c")
    fields = output(tmp_path, "./main").split("|")[:-1]
    assert (list(map(float, fields[::2])), fields[1::2]) == (GAINS, NAMES)


@pytest.mark.slow
@needs("cc")
@pytest.mark.parametrize(
    ("name", "real", "precision"),
    [("satellite", "double", "float64"), ("lying-source", "float", "float32")],
)
def test_the_c_example_builds_from_a_header_and_passes(tmp_path, name, real, precision):
    scenario, header = verified_dso.example(name), tmp_path / "design.h"
    flags = [f"-DREAL={real}", '-DDESIGN="design.h"', "-I.", "-std=c11", "-O2", *STRICT]

    def verdict():
        output(tmp_path, "cc", *flags, "-o", "observer", verified_dso.example("observer.c"), "-lm")
        command = [str(tmp_path / "observer")]
        return verified_dso.check(command, scenario=scenario, precision=precision, out=None).verdict

    verified_dso.design(scenario, export=header)
    assert verdict() == "holds"
    header.write_text(re.sub(r"(dso_L_\w+\S+ = {\s+{)", r"\g<1>0.01 + ", header.read_text()))
    assert verdict() == "violated"


def test_a_bad_destination_is_refused_before_the_work(cli, tmp_path):
    done = cli("design", "missing.toml", "--export", "d.txt")
    assert done.code == 2 and done.err.startswith("error: --export d.txt")
    np.savez(tmp_path / "plant.npz", A=[[2]])
    text = verified_dso.example("paper").read_text().replace("A = [[2]]", 'file = "plant.npz"')
    (tmp_path / "s.toml").write_text(text)
    done = cli("design", "s.toml", "--export", "plant.npz")
    assert done.code == 2 and "this file is an input" in done.err
    assert np.load(tmp_path / "plant.npz").files == ["A"]


def test_a_gain_too_large_for_a_double_is_refused(tmp_path):
    scenario = verified_dso.make_scenario(
        plant={"A": 2}, sensors={1: "1e-400"}, network={"graphs": [[(1, 2)]]}
    )
    with pytest.raises(verified_dso.InputError, match="L_1") as refusal:
        verified_dso.design(scenario, export=tmp_path / "d.h")
    assert refusal.value.kind == "limit" and not (tmp_path / "d.h").exists()
