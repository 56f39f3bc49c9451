"""`design`."""

from verified_dso.api.inputs import ScenarioSource, opened
from verified_dso.designing.checked_design import CheckedDesign
from verified_dso.designing.design import design_for
from verified_dso.designing.design_result import DesignResult
from verified_dso.files.text.decoding import FilePath
from verified_dso.model.arguments import checks_arguments
from verified_dso.report.destinations import kind_of, require_firmware_folder, require_writable


@checks_arguments
def design(
    scenario: ScenarioSource,
    *,
    export: FilePath | None = None,
    firmware: FilePath | None = None,
    strict: bool = False,
) -> DesignResult:
    """Find the coordinates x = T z and the gains L that a scenario's observer runs with.

    For Algorithm 1, T⁻¹AT is block lower triangular with one block for each sensor that observes
    something new (Lemma 1). For Algorithm 2 it is block diagonal, with one block a mode.
    `export` also writes the matrices, rounded to doubles, to a `.npz`, a `.mat` or a C header `.h`.
    A `.toml` gets the scenario, with Kalman or tuned gains written out exactly.
    `firmware` is a folder, into which it writes a C library for one node with this design.
    With `strict`, a pass that has a caveat is `unknown`.

    >>> import verified_dso
    >>> scenario = verified_dso.make_scenario(
    ...     steps=5,
    ...     plant={"A": [[1, 1], [0, 1]]},
    ...     sensors={"1": [[1, 0]]},
    ...     network={"nodes": ["1"], "graphs": [[]]},
    ... )
    >>> verified_dso.design(scenario).L["1"].tolist()
    [[2], [1]]
    """
    if export is not None:
        kind_of(export, "export")
        require_writable(export)
    if firmware is not None:
        require_firmware_folder(firmware)
    with opened(scenario) as loaded:
        result = DesignResult(CheckedDesign(loaded, design_for(loaded)), strict=strict)
    if export is not None:
        from verified_dso.report.writing import write_design

        write_design(export, result)
    if firmware is not None:
        from verified_dso.report.writing import write_firmware

        write_firmware(firmware, result)
    return result
