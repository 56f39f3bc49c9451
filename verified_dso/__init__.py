"""Exact, formally verified distributed state observers.

The names in `__all__` are the public API. They load on first use, so importing is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from verified_dso.api.audit import audit as audit
    from verified_dso.api.check import check as check
    from verified_dso.api.demo import DemoResult as DemoResult
    from verified_dso.api.demo import demo as demo
    from verified_dso.api.design import design as design
    from verified_dso.api.examples import example as example
    from verified_dso.api.grid import prove_grid as prove_grid
    from verified_dso.api.init import InitResult as InitResult
    from verified_dso.api.init import init as init
    from verified_dso.api.node import Node as Node
    from verified_dso.api.prove import prove as prove
    from verified_dso.api.run import run as run
    from verified_dso.api.saving import export_run as export_run
    from verified_dso.api.saving import save_plot as save_plot
    from verified_dso.api.saving import save_report as save_report
    from verified_dso.api.search import search as search
    from verified_dso.auditing.result import AuditResult as AuditResult
    from verified_dso.checking.result import CheckResult as CheckResult
    from verified_dso.claims.run_result import RunResult as RunResult
    from verified_dso.designing.design_result import DesignResult as DesignResult
    from verified_dso.files.scenarios.reader import load_scenario as load_scenario
    from verified_dso.files.scenarios.reader import make_scenario as make_scenario
    from verified_dso.files.scenarios.writer import save_scenario as save_scenario
    from verified_dso.model.errors import InputError as InputError
    from verified_dso.model.errors import LimitError as LimitError
    from verified_dso.model.scenario import Scenario as Scenario
    from verified_dso.proving.result import ClaimProof as ClaimProof
    from verified_dso.proving.result import ProveResult as ProveResult
    from verified_dso.searching.result import SearchResult as SearchResult

_HOMES = {
    "ClaimProof": "proving.result",
    "AuditResult": "auditing.result",
    "CheckResult": "checking.result",
    "DemoResult": "api.demo",
    "DesignResult": "designing.design_result",
    "InitResult": "api.init",
    "InputError": "model.errors",
    "LimitError": "model.errors",
    "Node": "api.node",
    "ProveResult": "proving.result",
    "RunResult": "claims.run_result",
    "Scenario": "model.scenario",
    "SearchResult": "searching.result",
    "audit": "api.audit",
    "check": "api.check",
    "demo": "api.demo",
    "design": "api.design",
    "example": "api.examples",
    "export_run": "api.saving",
    "init": "api.init",
    "load_scenario": "files.scenarios.reader",
    "make_scenario": "files.scenarios.reader",
    "prove": "api.prove",
    "prove_grid": "api.grid",
    "run": "api.run",
    "save_plot": "api.saving",
    "save_report": "api.saving",
    "save_scenario": "files.scenarios.writer",
    "search": "api.search",
}

__all__ = sorted(_HOMES)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
