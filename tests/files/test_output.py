import os

from tests.files.samples import refusal, saved
from verified_dso.files.output import write_whole

CLEAN = "Süd 1\nNord 2\n"


def test_output_makes_its_folders(tmp_path):
    write_whole(tmp_path / "a" / "b" / "out.txt", CLEAN)
    assert [path.read_bytes() for path in (tmp_path / "a" / "b").iterdir()] == [CLEAN.encode()]


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    path = saved(tmp_path, "out.txt", "old")
    monkeypatch.setattr(os, "fsync", full_disk)
    assert "out.txt: cannot be written: No space" in refusal(write_whole, path, "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_output_keeps_the_link_and_the_mode_of_what_it_replaces(tmp_path):
    target, link = saved(tmp_path, "target", "old"), tmp_path / "link"
    target.chmod(0o600)
    link.symlink_to(target)
    write_whole(link, b"new")
    assert link.is_symlink()
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("new", 0o600)


def test_output_to_a_folder_or_under_a_file_is_refused(tmp_path):
    assert "cannot be written" in refusal(write_whole, tmp_path, "x")
    assert "its folder is a file" in refusal(write_whole, saved(tmp_path, "f", "") / "out", "x")
