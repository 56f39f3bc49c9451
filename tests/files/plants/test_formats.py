import io
import json
import zipfile

import control
import h5py
import numpy as np
import pytest
import scipy.io
import scipy.signal
import scipy.sparse

from tests.files.samples import fault, matrix, remarks, saved, scenario
from verified_dso.files.plants.formats import read_plant_file
from verified_dso.files.text import unpacking
from verified_dso.model.numbers import Rational
from verified_dso.model.subspaces import substate_sizes

A, C = np.array([[0.1, 2], [0, -0.25]]), np.array([[1, 3]], dtype=np.uint8)
EXPECTED = matrix(["1/10", 2], [0, "-1/4"]), matrix([1, 3])
OCTAVE = """\
# Created by Octave 7.3.0
# name: A
# type: sparse matrix
# nnz: 3
# rows: 2
# columns: 2
1 1 0.10000000000000001
1 2 2
2 2 -0.25


# name: C
# type: matrix
# rows: 1
# columns: 2
 1 3


# name: I
# type: diagonal matrix
# rows: 2
# columns: 2
1
5

"""


def plant(file=None, **keys):
    return scenario(plant={"file": file} | keys, sensors={1: {"outputs": [1]}})


def matrices(file=None, **keys):
    read = plant(file, **keys)
    return read.A, read.sensors[0]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("p.json", '{"name": "x", "dt": null, "A": [[".1E0", 2], [0, -0.25]], "C": [[1, 3]]}'),
        ("p.txt", '{"sys": {"a": [[0.1, 2], [0, "-1/4"]], "c": [1, 3]}}'),
        ("p.toml", "[plant]\nA = [[0.1, 2], [0, -0.25]]\nC = [[1, 3]]\n"),
        ("p.csv", "A\n0.1,2\n0,-0.25\n\nC\n1,3\n"),
        ("p.csv", "Rig 7, as measured\nMatrix A;\n0,1;2\n0;-0,25\n;\nc =;\n1;3"),
        ("p.csv", "A,0.1,2\nA,0,-0.25\nC,1,3\n"),
        ("p.csv", "A,0.1,2\n,0,-0.25\nC,1,3\n"),
        ("p.csv", "A\n,x1,x2\nx1,0.1,2\nx2,0,-0.25\nC\n,0,1\n0,1,3\n"),
        ("p.txt", "A =\n\n    0.1000    2.0000\n         0   -0.2500\n\nC =\n\n     1     3\n"),
        ("p.txt", "A = [0.1 2; 0 -1/4], C = [1, 3]"),
        ("p.m", "clear; % it's A = [9]\n%{\nC = [9]\n%}\nA = [.1 ...\n 2 % row\n 0 -25d-2];\n"
                "disp('C = [;'); B = rand(2); C = [1; 3]';\nsys = ss(A, B, C, 0, 0.1);\n"),
        ("p.mat", OCTAVE),
        ("p.csv", "A\n0.1 + 0.0im,2.0 + 0.0im\n0.0 + 0.0im,-0.25 - 0.0im\nC\n1+0i,3+0i\n"),
        ("p.txt", "A\n (1.0e-01+0.0e+00j)  (2+0j)\n (0+0j)  (-0.25-0j)\nC\n (1+0j)  (3+0j)\n"),
    ],
    ids=range(14),
)  # fmt: skip
def test_text_formats(tmp_path, name, text):
    assert matrices(saved(tmp_path, name, text)) == EXPECTED


def test_a_file_for_each_matrix(tmp_path):
    np.save(tmp_path / "c.npy", C)
    files = {"A": saved(tmp_path, "a.csv", "Dynamics\n0.1,2\n0,-0.25\n"), "C": tmp_path / "c.npy"}
    assert matrices(files) == matrices(files["A"], C=[1, 3]) == EXPECTED


def test_the_other_variables_come_from_the_struct_that_holds_A(tmp_path):
    text = '{"c": {"A": 1, "C": 2, "x0": 7, "dt": 0}, "d": {"A": 3, "C": 4, "dt": 1}}'
    read = plant(saved(tmp_path, "p.json", text), variables={"A": "d.A"})
    assert (read.A, read.sensors[0], read.x0.entries()) == (matrix([3]), matrix([4]), [1])


def test_octave_diagonal_matrices(tmp_path):
    assert matrix([1, 0], [0, 5]) == plant(saved(tmp_path, "p.mat", OCTAVE), variables={"A": "I"}).A


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("p.json", '{"A": [[1, 2],\n [3, "x"]], "C": 1}', ("not-a-number", 2)),
        ("p.json", '{"Ad": 1, "C": 1}', ("variables", {"A": "Ad"})),
        ("p.json", '{"s": {"A": 1}, "d": {"A": 2}}', ("variables", {"A": "s.A"}, {"A": "d.A"})),
        ("p.json", '{"A": 1, "C": 1, "time": "continuous"}', ("needs-sample-time", "plant")),
        ("p.m", "A = [1]; C = [1]; Ts = 0;", ("needs-sample-time", "plant")),
        ("p.csv", "time,continuous\nA,1\nC,1\n", ("needs-sample-time", "plant")),
        ("p.m", "A = [1 - 2; 3 4]; C = [1 0]", ("not-a-literal", 1)),
        ("p.m", "A = [1 2; 3 4] * 2; C = [1 0]", ("not-a-literal", 1)),
        ("p.m", "A = [1 2; 3 4];\nA(1, 2) = 0; C = [1 0]", ("changed-later", 2)),
        ("p.m", "A = [1]; C = [1];\n[A, B] = c2d(A, 1, 0.1);", ("changed-later", 2)),
        ("p.m", "A = [1]; C = [1];\nA *= 2", ("changed-later", 2)),
        ("p.m", "A = [1 2; 3]; C = [1 0]", ("wrong-size", 1)),
        ("p.m", "C = [1 0];\nA = [1 2;\n3", ("damaged", 2)),
        ("p.csv", "A\n1,2\n3", ("wrong-size", 3)),
        ("p.txt", "A =\n 1.0e+03 *\n 1 2\n 3 4\nC = 1 0\n", ("not-a-number", 2)),
        ("p.csv", "0,1,2\n1,0,0\n", ("header-or-row", 1)),
        ("p.mat", OCTAVE.replace("1 2 2\n", ""), ("damaged", "A")),
        ("p.npz", "PK", ("damaged", "plant.file")),
    ],
    ids=range(18),
)  # fmt: skip
def test_bad_plant_files(tmp_path, name, text, expected):
    assert fault(plant, saved(tmp_path, name, text)) == expected


def test_npz_with_other_names(tmp_path):
    np.savez_compressed(tmp_path / "p.npz", Ad=A, H=C, extra=np.array([{}]))
    assert matrices(tmp_path / "p.npz", variables={"A": "Ad", "C": "h"}) == EXPECTED
    assert fault(plant, tmp_path / "p.npz", variables={"A": "extra", "C": "H"}) == (
        "pickled",
        "extra",
    )


def test_an_array_that_claims_to_be_huge_is_not_allocated(tmp_path):
    header = io.BytesIO()
    shape = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    np.lib.format.write_array_header_1_0(header, shape)
    assert fault(plant, saved(tmp_path, "p.npy", header.getvalue())) == ("limit", "")


def test_an_archive_that_unpacks_to_too_much(tmp_path, monkeypatch):
    monkeypatch.setattr(unpacking, "MAX_FILE_BYTES", 1000)
    with zipfile.ZipFile(tmp_path / "p.npz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("A.npy", bytes(1001))
    assert fault(plant, tmp_path / "p.npz") == ("limit", "plant.file")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("variables", "options"),
    [
        ({"A": scipy.sparse.csc_array(A), "C": C, "file": "x"}, {"do_compression": True}),
        ({"sys": {"A": A, "C": C, "Ts": 0.1}, "time": np.arange(3.0)}, {}),
        ({"A": A, "C": C}, {"format": "4"}),
    ],
)
def test_mat_files(tmp_path, variables, options):
    scipy.io.savemat(tmp_path / "p.mat", variables, **options)
    assert matrices(tmp_path / "p.mat") == EXPECTED


def test_mat_version_7_3(tmp_path):
    path = tmp_path / "p.mat"
    with h5py.File(path, "w", userblock_size=512) as file:
        sparse = scipy.sparse.csc_array(A)
        file["A/data"], file["A/ir"], file["A/jc"] = sparse.data, sparse.indices, sparse.indptr
        file["A"].attrs["MATLAB_sparse"] = 2
        file["C"], file["old/F"] = C.T, A.T
        for name, text in (("time", "discrete"), ("#refs#/a", "n1"), ("#refs#/b", "n22")):
            file[name] = np.array([[ord(char)] for char in text], np.uint16)
            file[name].attrs["MATLAB_class"] = np.bytes_("char")
        cells = [[file["#refs#/a"].ref], [file["#refs#/b"].ref]]
        file.create_dataset("names", data=cells, dtype=h5py.ref_dtype)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    read, variables = plant(path), read_plant_file(path)
    assert (read.A, read.sensors[0]) == EXPECTED
    assert variables.find("F").matrix() == EXPECTED[0]
    assert np.array(variables.find("names").value).tolist() == ["n1", "n22"]


def test_a_damaged_mat_file_cannot_crash_the_caller(tmp_path):
    stream = io.BytesIO()
    scipy.io.savemat(stream, {"A": A, "C": C})
    whole = stream.getvalue()
    # Byte 176 is the type of A's data, which SciPy's compiled reader does not check.
    for content in (whole[:-20], whole[:176] + b"\xf0" + whole[177:]):
        assert fault(plant, saved(tmp_path, "p.mat", content)) == ("damaged", "plant.file")


def test_a_file_that_is_silent_on_time_is_discrete_with_a_note(tmp_path):
    path = saved(tmp_path, "p.m", "A = [0]; C = [1];")
    assert list(remarks(plant(path))) == ["discrete-by-default"]
    assert plant(path, time="discrete").notes == ()
    assert matrix([1]) == plant(path, sample_time=1).A


def test_time_keys_that_contradict_the_file(tmp_path):
    stated = saved(tmp_path, "p.json", json.dumps({"A": 0, "C": 1, "time": "discrete"}))
    assert fault(plant, stated, time="continuous") == ("contradiction", "plant.time")
    assert fault(plant, stated, sample_time=1) == ("misplaced-key", "plant.sample_time")
    hinted = saved(tmp_path, "p.m", "A = [0]; C = [1]; Ts = 0.1;")
    assert fault(plant, hinted, sample_time=1) == ("contradiction", "plant")
    assert matrix([1]) == plant(hinted, sample_time=1, time="continuous").A


def test_a_descriptor_system_gets_a_note(tmp_path):
    path = saved(tmp_path, "p.m", "A = [1]; C = [1]; E = [2]; Ts = 1;")
    assert "unused-E" in remarks(plant(path))


def test_state_space_objects():
    discrete = control.ss(A, [[0], [1]], C, 0, dt=0.1)
    assert matrices(system=discrete, x0=[1, 2]) == EXPECTED
    assert EXPECTED[0] == scenario(plant=discrete).A
    for system in (control.ss(0, 1, 1, 0), scipy.signal.StateSpace(0, 1, 1, 0)):
        assert fault(scenario, plant=system) == ("needs-sample-time", "plant")
        assert matrix([1]) == plant(system=system, sample_time=0.1).A
    assert fault(scenario, plant=control.tf(1, [1, 1])) == ("wrong-type", "plant.system")


def test_floats_are_shortest_decimals_unless_exact_is_chosen():
    assert scenario(plant={"A": 0.1}).A[0, 0] == Rational(1, 10)
    exact = scenario(plant={"A": 0.1, "x0": "0.1", "floats": "exact"})
    assert exact.A[0, 0] == Rational(3602879701896397, 2**55)
    assert (exact.x0.entries(), exact.notes) == ([Rational(1, 10)], ())


@pytest.mark.parametrize(("floats", "rank", "other"), [("decimal", 2, 3), ("exact", 3, 2)])
def test_a_rank_that_depends_on_the_reading_is_announced(floats, rank, other):
    doubles = np.array([[0.8, -0.8, -0.4], [-0.3, 0.9, -0.4], [-0.5, -0.1, 0.8]])
    read = scenario(plant={"A": doubles, "floats": floats})
    assert read.A.rank() == rank
    assert remarks(read)["float-reading"] == [str(rank), str(other)]


def test_observability_that_depends_on_the_reading_is_announced():
    (note,) = plant(A=[[0.1, 0.2], [0, 0.3]], C=[1, -1]).notes
    assert (note.kind, note.about) == ("float-reading", ("1 at '1'", "2 at '1'"))


@pytest.mark.parametrize(
    ("name", "sample_time", "sizes"),
    [
        ("dtdsx_1_6_satellite.json", None, [2, 0, 2, 0]),
        ("darex_1_11_paper_machine.json", None, [6, 3, 1, 1]),
        ("darex_1_13_power_plant.json", None, [16, 0, 0, 0, 0, 4, 1, 1, 1, 1, 1, 1]),
        ("dtdsx_1_11_ammonia_reactor.json", None, [8, 0]),
        ("ctdsx_1_7_distillation_column.json", 1, [11, 0, 0]),
        ("building.mat", "0.01", [48]),
    ],
)
def test_the_published_plants_have_their_sub_states(data, name, sample_time, sizes):
    nodes = range(1, len(sizes) + 1)
    read = scenario(
        plant={"file": data / "plants" / name, "sample_time": sample_time},
        sensors={node: {"outputs": [node]} for node in nodes},
        network={"nodes": nodes, "graphs": [[]]},
    )
    assert substate_sizes(read.A, read.sensors) == sizes
    assert sum(not note.kind.startswith("unused") for note in read.notes) == (
        sample_time is not None
    )
