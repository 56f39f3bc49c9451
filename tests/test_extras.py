"""A plain installation, which lacks the extras, says which one a feature needs."""

import sys

import pytest
import scipy.io

import verified_dso
from verified_dso import InputError


@pytest.fixture(autouse=True)
def without_mat_io(tmp_path, monkeypatch):
    """In this process, and in the one that reads .mat files."""
    (tmp_path / "sitecustomize.py").write_text("import sys\nsys.modules['matio'] = None\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(sys.modules, "matio", None)


def scenario(name="1", plant=None):
    return verified_dso.make_scenario(
        plant=plant or {"A": [[2]]}, sensors={name: [[1]]}, network={"graphs": [[[name, "b"]]]}
    )


def test_plain_mat_files_are_written_and_read(tmp_path):
    verified_dso.design(scenario(), export=tmp_path / "design.mat")
    assert scipy.io.loadmat(tmp_path / "design.mat")["L_1"].tolist() == [[2]]
    scipy.io.savemat(tmp_path / "plant.mat", {"A": [[3.0]]})
    assert verified_dso.design(scenario(plant={"file": tmp_path / "plant.mat"})).A[0] == 3


def test_an_export_that_needs_the_extra_names_it(tmp_path):
    with pytest.raises(InputError, match="extra `matlab`; pip install mat-io"):
        verified_dso.design(scenario("nœud"), export=tmp_path / "design.mat")
    assert not (tmp_path / "design.mat").exists()


@pytest.mark.parametrize("year", [2018, 2020])
def test_an_ss_object_names_the_extra(data, year):
    with pytest.raises(InputError, match="extra `matlab` with pip install mat-io"):
        scenario(plant={"file": data / "plants" / f"ss_object_{year}.mat"})
