"""The manual's commands and examples run, and print what the pages say they print."""

import doctest
import inspect
import os
import pkgutil
import re
import runpy
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

import verified_dso
from tests.test_wheel import unpacked_wheel
from verified_dso.claims.catalogue import CLAIMS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "proofs/README.md", *sorted((ROOT / "docs").rglob("*.md"))]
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


@pytest.mark.slow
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


def links_of(page):
    """The file and the section that each link and image of a page names."""
    prose = BLOCK.sub("", page.read_text("utf-8"))
    links = re.findall(r'(?:\]\(|src=")(?!https?:)([^)#"]*)#?([^)"]*)', prose)
    return [((page.parent / (file or page.name)).resolve(), section) for file, section in links]


def sections_of(page):
    titles = re.findall(r"(?m)^#+ (.*)", BLOCK.sub("", page.read_text("utf-8")).lower())
    return [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]


def dead_links(page):
    return [
        (file.name, section)
        for file, section in links_of(page)
        if not file.exists() or (section and section not in sections_of(file))
    ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_between_pages_lead_somewhere(page):
    assert dead_links(page) == []


def test_a_link_to_a_missing_page_image_or_section_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        '# A `b`\n```sh\n# comment\n```\n[a](#a-b) [b](#comment) [c](c.md) <img src="d.png">'
    )
    assert dead_links(page) == [("page.md", "comment"), ("c.md", ""), ("d.png", "")]


def test_the_readme_lists_every_page():
    listed = {file for file, _ in links_of(ROOT / "README.md")}
    assert {page.resolve() for page in (ROOT / "docs").rglob("*.md")} - listed == set()


def test_the_pages_that_code_and_messages_name_exist():
    named = {
        name
        for folder in ("verified_dso", "benchmarks")
        for source in (ROOT / folder).rglob("*.py")
        for name in re.findall(r"docs/[\w/-]+\.md", source.read_text("utf-8"))
    }
    assert named
    assert [name for name in named if not (ROOT / name).exists()] == []


def test_every_claim_is_in_the_manual():
    page = (ROOT / "docs/reference/claims.md").read_text("utf-8")
    assert [name for name in CLAIMS if f"| `{name}` |" not in page] == []


def test_the_api_page_is_current_and_has_every_public_name():
    page = ROOT / "docs/reference/api.md"
    made = runpy.run_path(str(ROOT / "docs/api_page.py"))["page"]()
    assert page.read_text("utf-8") == made, "run `make api`"
    assert {name.lower() for name in verified_dso.__all__} <= set(sections_of(page))


@pytest.mark.slow
@pytest.mark.parametrize("name", [*verified_dso.__all__, "strategies", "rules"])
def test_each_public_name_is_documented_by_examples_that_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    public = pkgutil.resolve_name(f"verified_dso.{name}")
    assert ">>>" in public.__doc__ if inspect.isfunction(public) else public.__doc__
    runner = doctest.DocTestRunner()
    for example in doctest.DocTestFinder().find(public, name):
        assert runner.run(example).failed == 0
