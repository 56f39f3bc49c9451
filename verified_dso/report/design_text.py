"""What `design` says."""

from collections.abc import Iterator

from verified_dso.designing.design import Design
from verified_dso.designing.design_result import DesignResult, checked_design_of
from verified_dso.designing.placement import Gain
from verified_dso.designing.spectrum import describe_mode, radius_bounds
from verified_dso.model.matrices import Matrix, norm
from verified_dso.model.numbers import readable
from verified_dso.model.scenario import Scenario
from verified_dso.model.wording import counted
from verified_dso.report.summary import Paragraph, Summary, Table

_WIDEST_MATRIX = 12


def summarise_design(result: DesignResult) -> Summary:
    checked = checked_design_of(result)
    scenario, design = checked.scenario, checked.design
    headline = "the decomposition and the gains, each with an exact certificate"
    following = "`audit` says whether the network suffices."
    if checked.reason is not None:
        lead = "no network can make this design converge: " * (checked.verdict == "violated")
        headline, following = lead + checked.reason, "`audit` looks for a repair."
    parts: list[Paragraph | Table] = [
        Paragraph(
            f"The plant has {counted(scenario.n, 'state')}, and the sensors observe "
            f"{scenario.n - result.unobservable}. With x = T z, T has condition number "
            f"{readable(design.coordinates.condition)} in the ∞-norm."
        ),
        *(Paragraph(note, "warning") for note in checked.notes(with_reason=False)),
        _substates(scenario, design),
        _gains(scenario, design),
        Paragraph(f"{following} --json gives every matrix, exact and rounded.", "quiet"),
    ]
    shown = _matrices(scenario, design) if scenario.n <= _WIDEST_MATRIX else ()
    details = [_matrix(title, M) for title, M in shown]
    return Summary(result.verdict, headline, parts, scenario.title, details, result.caveats)


def _substates(scenario: Scenario, design: Design) -> Table:
    rows = [
        (
            str(number),
            str(len(substate.span)),
            scenario.names(substate.sources),
            "" if substate.mode is None else describe_mode(substate.mode),
        )
        for number, substate in enumerate(design.coordinates.substates, 1)
    ]
    return Table(("sub-state", "size", "sources", "mode" if design.views else ""), rows)


def _gains(scenario: Scenario, design: Design) -> Table:
    rows = [
        (scenario.nodes[node], _poles(gain), readable(norm(gain.L)))
        for node, gain in design.gains.items()
    ]
    return Table(("source", "A - LC", "‖L‖"), rows)


def _matrices(scenario: Scenario, design: Design) -> Iterator[tuple[str, Matrix]]:
    yield "T", design.coordinates.T
    yield "T⁻¹AT", design.coordinates.A
    for node, gain in design.gains.items():
        name = scenario.nodes[node]
        yield f"CT at node {name}", design.coordinates.C[node]
        if node in design.views and design.views[node].rows.nrows() < scenario.n:
            yield f"the part of z that node {name} tracks alone", design.views[node].rows
        yield f"Lᵀ at node {name}", gain.L.transpose()


def _poles(gain: Gain) -> str:
    if gain.settles_in is not None:
        return f"deadbeat in {counted(gain.settles_in, 'step')}"
    return f"spectral radius {readable(radius_bounds(gain.polynomial)[1])}"


def _matrix(title: str, M: Matrix) -> Table:
    return Table([""] * M.ncols(), [list(map(readable, row)) for row in M.tolist()], title)
