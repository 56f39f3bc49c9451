"""The manual's commands and examples run, and print what the pages say they print."""

import doctest
import inspect
import os
import pkgutil
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

import verified_dso
from tests.test_wheel import unpacked_wheel
from verified_dso.claims.catalogue import CLAIMS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
RUNNABLE = [
    page
    for page in PAGES
    if {"console", "python"} & {block[0] for block in BLOCK.findall(page.read_text("utf-8"))}
]


def squeezed(text):
    return " ".join(text.split())


def run_console(block, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for exchange in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        command, *shown = exchange.splitlines()
        done = subprocess.run(
            ["bash", "-c", command],
            cwd=folder,
            env=os.environ | {"PATH": path},
            capture_output=True,
            text=True,
            timeout=600,
        )
        output = done.stdout + done.stderr
        code = re.search(r"# exit (\d)$", command)
        assert done.returncode == (int(code[1]) if code else 0), f"{command}\n{output}"
        for line in shown:
            assert line.strip() == "..." or squeezed(line) in squeezed(output), (
                f"{command}\n{output}"
            )


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_a_page_runs_as_written(page, tmp_path, monkeypatch):
    installed = Path(sysconfig.get_path("purelib"), "verified_dso")
    if page.name == "tutorial.md" and not installed.is_dir():
        # A newcomer follows it with an installed package, which holds only what the wheel does.
        monkeypatch.setenv("PYTHONPATH", str(unpacked_wheel(tmp_path / "wheel")))
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    namespace = {"__name__": "manual"}
    for language, title, body in BLOCK.findall(page.read_text("utf-8")):
        if title:
            (tmp_path / title).write_text(body, encoding="utf-8")
        elif language == "python":
            exec(compile(body, page.name, "exec"), namespace)
        elif language == "console":
            run_console(body, tmp_path)


def test_the_runner_notices_wrong_output_and_wrong_exit_codes(tmp_path):
    for block in ("$ echo one\ntwo\n", "$ false\n", "$ true  # exit 1\n"):
        with pytest.raises(AssertionError):
            run_console(block, tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_between_pages_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text("utf-8"))
    for file, section in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", prose):
        target = page.parent / (file or page.name)
        assert target.exists(), file
        if section:
            titles = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8").lower())
            assert section in [re.sub(r"[^\w -]", "", it).replace(" ", "-") for it in titles], file


def test_every_claim_is_in_the_manual():
    page = (ROOT / "docs" / "claims.md").read_text("utf-8")
    assert [name for name in CLAIMS if f"| `{name}` |" not in page] == []


@pytest.mark.parametrize("name", [*verified_dso.__all__, "strategies", "rules"])
def test_each_public_name_is_documented_by_examples_that_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    public = pkgutil.resolve_name(f"verified_dso.{name}")
    assert ">>>" in public.__doc__ if inspect.isfunction(public) else public.__doc__
    runner = doctest.DocTestRunner()
    for example in doctest.DocTestFinder().find(public, name):
        assert runner.run(example).failed == 0
