"""Whole workspaces, as the tools themselves save them."""

import io
import shutil
import subprocess

import h5py
import matio
import numpy as np
import pytest
import scipy.io
from matio.utils.matclass import MatlabOpaque

from tests.files.samples import fault, matrix, refusal, remarks, scenario
from verified_dso.files.arrays.binary import parse_arrays
from verified_dso.files.arrays.objects import object_value
from verified_dso.files.arrays.values import Unreadable

pytestmark = pytest.mark.slow

WORKSPACE = """
A = [0.1 2; 0 -0.25]; whole = int8([1 2; 3 4]); big = intmax('uint64'); flags = [true false];
cube = reshape(1:12, 2, 3, 2); low = single([0.1 2]); z = [1+2i 3]; thin = sparse(A);
opts.x0 = [7; 8]; opts.inner.Ts = 0.5; text = '# name: A'; cells = {1, 'ab'; [], [1 2]};
save -v7 v7.mat; save -hdf5 hdf5.mat;
span = 0:0.1:0.3; unit = eye(2); [~, ~, order] = lu([0 1 0; 0 0 1; 1 0 0]); dense = full(order);
k = 2; handle = @(x) k * x; many(1).f = 1; many(2).f = [2 3];
save -text text.mat; save -binary binary.mat A;
"""


@pytest.fixture(scope="module")
def saved_by_octave(tmp_path_factory):
    if not shutil.which("octave"):
        pytest.skip("needs Octave")
    folder = tmp_path_factory.mktemp("octave")
    subprocess.run(["octave", "-q", "--eval", WORKSPACE], cwd=folder, capture_output=True)
    return folder


def values(path):
    return parse_arrays(path.read_bytes(), path.name, path.suffix).values


@pytest.mark.parametrize("name", ["text.mat", "v7.mat", "hdf5.mat"])
def test_every_format_of_octave_gives_the_same_values(saved_by_octave, name):
    read = values(saved_by_octave / name)
    expected = {
        "A": [[0.1, 2], [0, -0.25]],
        "thin": [[0.1, 2], [0, -0.25]],
        "whole": [[1, 2], [3, 4]],
        "big": [[2**64 - 1]],
        "flags": [[1, 0]],
        "cube": np.arange(1, 13).reshape((2, 3, 2), order="F").tolist(),
        "z": [[1 + 2j, 3]],
        "opts.x0": [[7], [8]],
        "opts.inner.Ts": [[0.5]],
        "text": [["# name: A"]],
    }
    assert {key: np.atleast_2d(read[key]).tolist() for key in expected} == expected
    assert read["low"].dtype == np.float32
    assert (read["cells"].sizes, [it.size for it in read["cells"].items]) == ((2, 2), [1, 0, 1, 2])
    assert not {"x0", "Ts"} & set(read)


def test_the_types_that_only_octaves_text_has(saved_by_octave):
    read = values(saved_by_octave / "text.mat")
    assert read["span"].tolist() == [[0, 0.1, 0.2, 0.3]]
    assert read["unit"].tolist() == [[1, 0], [0, 1]]
    assert read["order"].tolist() == read["dense"].tolist()
    assert (read["k"].item(), type(read["handle"])) == (2, Unreadable)
    assert [item.tolist() for item in read["many.f"].items] == [[[1]], [[2, 3]]]


def test_fields_of_an_unrelated_struct_are_named_and_not_taken(saved_by_octave):
    read = scenario(plant=saved_by_octave / "text.mat")
    assert read.x0.entries() == [1, 1]
    assert list(remarks(read)) == ["discrete-by-default", "unused-variable"]


def test_octaves_binary_is_named(saved_by_octave):
    assert fault(scenario, plant=saved_by_octave / "binary.mat") == ("other-format", "plant.file")


def test_plain_hdf5_is_read_row_by_row_and_julias_by_columns(tmp_path):
    A = np.array([[1, 0.5], [0, 1]])
    with h5py.File(tmp_path / "p.h5", "w") as file:
        file["A"], file.attrs["time"] = A, "discrete"
    read = scenario(plant=tmp_path / "p.h5")
    assert matrix([1, "1/2"], [0, 1]) == read.A
    assert list(remarks(read)) == ["row-major"]
    turned = scenario(plant={"file": tmp_path / "p.h5", "variables": {"A": "A'"}})
    assert read.A.transpose() == turned.A
    with h5py.File(tmp_path / "p.jld2", "w", userblock_size=512) as file:
        file["A"] = A.T
    with (tmp_path / "p.jld2").open("r+b") as file:
        file.write(b"HDF5-based Julia Data Format")
    assert read.A == scenario(plant=tmp_path / "p.jld2").A


def test_a_huge_variable_does_not_keep_the_others_from_being_read():
    stream = io.BytesIO()
    scipy.io.savemat(stream, {"signal": np.zeros(12_000_000), "A": 2}, do_compression=True)
    read = parse_arrays(stream.getvalue(), "p.mat", ".mat").values
    assert (read["A"].item(), read["signal"].kind) == (2, "limit")


@pytest.mark.parametrize(
    ("year", "A", "C"),
    [(2018, [[0, 1], [0, "-1/40"]], [[1, 0]]), (2020, None, [[0, 1, 0]])],
)
def test_objects_that_matlab_saved(data, year, A, C):
    path, sensors = data / "plants" / f"ss_object_{year}.mat", {1: {"outputs": [1]}}
    assert fault(scenario, plant=path, sensors=sensors) == ("needs-sample-time", "plant")
    read = scenario(plant={"file": path, "sample_time": "1/100"}, sensors=sensors)
    assert read.sensors[0] == matrix(*C)
    assert A is None or matrix(*A) == read.continuous.A


def properties(**changes):
    one, none = np.ones((1, 1)), np.zeros((0, 0))
    return {"a": 2 * one, "b": one, "c": one, "d": 0 * one, "e": none, "Ts": one / 10} | changes


@pytest.mark.parametrize("version", ["v7", "v7.3"])
def test_a_discrete_object_brings_its_period(tmp_path, version):
    system = MatlabOpaque({"Data_": MatlabOpaque(properties(), "ltipack.ssdata")}, "ss")
    other = MatlabOpaque({"num": np.ones((1, 1))}, "tf")
    matio.save_to_mat(str(tmp_path / "p.mat"), {"sys": system, "G": other}, version=version)
    assert matrix([2]) == scenario(plant=tmp_path / "p.mat").A
    assert fault(scenario, plant={"file": tmp_path / "p.mat", "sample_time": 1}) == (
        "misplaced-key",
        "plant.sample_time",
    )


def test_an_object_that_is_not_read_gives_the_line_that_saves_its_matrices(tmp_path):
    matio.save_to_mat(str(tmp_path / "p.mat"), {"G": MatlabOpaque({"k": np.ones((1, 1))}, "zpk")})
    message = refusal(scenario, plant=tmp_path / "p.mat")
    assert "'G' is a MATLAB object of class 'zpk'" in message
    assert "= ssdata(sys); save plant.mat" in message


@pytest.mark.parametrize(
    ("changes", "kind"),
    [({"e": np.full((1, 1), 3)}, "descriptor"), ({"Delay": {"Output": np.ones((1, 1))}}, "delays")],
)
def test_objects_that_are_more_than_their_matrices(changes, kind):
    assert object_value("ss", properties(**changes))["A"].kind == kind
