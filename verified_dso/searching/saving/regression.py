"""A find as a pytest file. Everything of the user's goes in through `repr`, so it stays data."""

import sys
from pprint import pformat

from verified_dso.cases.own_code import UserRule
from verified_dso.checking.subjects.process import command_words
from verified_dso.checking.subjects.subject import Implementation
from verified_dso.files.scenarios.writer import scenario_to_data
from verified_dso.files.user_code import Loaded
from verified_dso.searching.trials.counterexample import Counterexample
from verified_dso.searching.trials.judges import SearchTarget


def regression_test(target: SearchTarget, find: Counterexample) -> str:
    imports, fixture, purpose, body = _test(target, find)
    data = pformat(scenario_to_data(find.scenario), width=96, sort_dicts=False, compact=True)
    indented = "\n".join(f"    {line}" for line in data.split("\n"))
    return "\n".join(
        [
            f'"""Found by verified-dso search. {purpose}"""',
            "",
            *imports,
            "import verified_dso",
            "",
            f"SCENARIO = verified_dso.make_scenario(**\n{indented}\n)",
            "",
            "",
            f"def test_{find.claim.replace('-', '_')}({fixture}):",
            *(f"    {line}" for line in body),
            "",
        ]
    )


def _test(target: SearchTarget, find: Counterexample) -> tuple[list[str], str, str, list[str]]:
    """Its imports, the fixture that it needs, its purpose and its body."""
    fails_now = "It fails until the fault is mended."
    if target.implementation is not None:
        imports, fixture, code = _expression(target.implementation, "implementation")
        options = f"scenario=SCENARIO, precision={target.precision!r}, out=None"
        call = f"result = verified_dso.check({code}, {options})"
        return imports, fixture, fails_now, [call, 'assert result.verdict != "violated", result']
    if target.rule is not None:
        imports, fixture, code = _expression(target.rule, "rule")
        claims = "" if target.claims is None else f", claims={list(target.claims)!r}"
        call = f"result = verified_dso.search(rule={code}, replay=SCENARIO{claims})"
        check = 'assert result.verdict != "violated", result.account'
        return imports, fixture, fails_now, [call, check]
    status = f"verified_dso.run(SCENARIO).claims[{find.claim!r}]"
    if find.scenario.assume or find.claim == find.scenario.scheme.claim_name("divergence"):
        return (
            [],
            "",
            "It passes for as long as this harm shows.",
            [f'assert {status} == "violated"'],
        )
    return [], "", fails_now, [f'assert {status} != "violated"']


def _expression(code: Implementation | UserRule, role: str) -> tuple[list[str], str, str]:
    """Imports, a fixture and an expression that give the user's code to a test."""
    if not callable(code):
        return [], "", repr(command_words(code))
    if isinstance(code, Loaded):
        home, name = code.home, code.__name__
        if role == "rule":
            return [], "", repr(code.reference)
        if home.endswith(".py"):
            return ["import runpy", ""], "", f"runpy.run_path({home!r})[{name!r}]"
    else:
        home, name = getattr(code, "__module__", ""), getattr(code, "__name__", "")
        if home == "__main__" or getattr(sys.modules.get(home), name, None) is not code:
            return [f"# A test cannot import it, so give it a fixture named `{role}`."], role, role
    return (
        ["from importlib import import_module", ""],
        "",
        f"vars(import_module({home!r}))[{name!r}]",
    )
