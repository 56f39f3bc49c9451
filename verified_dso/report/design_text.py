"""What `design` says."""

from verified_dso.designing.design_result import DesignResult
from verified_dso.designing.placement import Gain
from verified_dso.designing.spectrum import radius_bounds
from verified_dso.model.matrices import Matrix, norm
from verified_dso.model.numbers import readable
from verified_dso.model.wording import counted
from verified_dso.report.summary import Paragraph, Summary, Table

_WIDEST_MATRIX = 12


def summarise_design(result: DesignResult) -> Summary:
    scenario, design = result._scenario, result._design
    coordinates = design.coordinates
    headline = "the decomposition and the gains, each with an exact certificate"
    if result._doubt is not None and result.verdict == "unknown":
        headline = result._doubt.reason
    elif result.verdict == "violated":
        headline = f"no network can make this design converge: {result._obstacles[0]}"
    notes = [note for note in result.notes if note[1:-1] not in headline]
    parts: list[Paragraph | Table] = [
        Paragraph(
            f"The plant has {counted(scenario.n, 'state')}, and the sensors observe "
            f"{scenario.n - result.unobservable}. With x = T z, T has condition number "
            f"{readable(coordinates.condition)} in the ∞-norm."
        ),
        *(Paragraph(note, "warning") for note in notes),
    ]
    blocks = [
        (str(j + 1), str(entry["size"]), scenario.names(substate.sources), entry.get("mode", ""))
        for j, (substate, entry) in enumerate(
            zip(coordinates.substates, result.substates, strict=True)
        )
    ]
    header = ("sub-state", "size", "sources", "mode" if design.views else "")
    parts.append(Table(header, blocks))
    gains = [
        (scenario.nodes[node], _poles(gain), readable(norm(gain.L)))
        for node, gain in design.gains.items()
    ]
    parts.append(Table(("source", "A - LC", "‖L‖"), gains))
    matrices = {"T": coordinates.T, "T⁻¹AT": coordinates.A}
    for node, gain in design.gains.items():
        name = scenario.nodes[node]
        matrices[f"CT at node {name}"] = coordinates.C[node]
        if node in design.views and design.views[node].rows.nrows() < scenario.n:
            matrices[f"the part of z that node {name} tracks alone"] = design.views[node].rows
        matrices[f"Lᵀ at node {name}"] = gain.L.transpose()
    small = scenario.n <= _WIDEST_MATRIX
    details = [_matrix(title, M) for title, M in matrices.items() if small]
    following = "`audit` says whether the network suffices."
    if result.verdict != "holds":
        following = "`audit` looks for a repair."
    parts.append(Paragraph(f"{following} --json gives every matrix, exact and rounded.", "quiet"))
    return Summary(result.verdict, headline, parts, scenario.title, details)


def _poles(gain: Gain) -> str:
    if gain.settles_in is not None:
        return f"deadbeat in {counted(gain.settles_in, 'step')}"
    return f"spectral radius {readable(radius_bounds(gain.polynomial)[1])}"


def _matrix(title: str, M: Matrix) -> Table:
    return Table([""] * M.ncols(), [list(map(readable, row)) for row in M.tolist()], title)
