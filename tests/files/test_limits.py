"""Input past a limit is refused by that limit, before the work. The benchmark has the times."""

import pytest

from benchmarks import limits
from tests.files.samples import refused, saved
from verified_dso import load_scenario

SLOW = ("300 MiB", "1e99999", "far cells", "1,400")


@pytest.mark.slow
@pytest.mark.parametrize("title", [it for it in limits.CASES if not any(w in it for w in SLOW)])
def test_the_limit_is_named(tmp_path, title):
    template, name, content = limits.CASES[title]
    path = saved(tmp_path, name, content())
    if template:
        path = saved(tmp_path, "scenario.toml", template.format(name))
    kind = "other-format" if title == "XML entities" else "limit"
    assert refused(load_scenario, path).kind == kind
