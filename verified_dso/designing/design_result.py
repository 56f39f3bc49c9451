"""The answer of `design`."""

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from verified_dso.designing.checked_design import CheckedDesign
from verified_dso.designing.coordinates import Coordinates
from verified_dso.designing.spectrum import describe_mode, radius_bounds
from verified_dso.model.exchange import exact_rows, sympy_matrix, sympy_number
from verified_dso.model.matrices import Matrix, Polynomial, stack
from verified_dso.model.numbers import Rational, round_up, to_float
from verified_dso.model.records import Record, SparseRecord, as_json, fraction
from verified_dso.model.scenario import Scenario
from verified_dso.model.subspaces import observable_space
from verified_dso.model.verdict import Answer, qualified

if TYPE_CHECKING:
    import sympy

Form = TypeVar("Form")
FloatRows = list[list[float]]


class SubstateFacts(SparseRecord):
    """A block of z that has a freshness index. `sources` and `mode` are Algorithm 2's."""

    source: str | None
    size: int
    sources: list[str] | None = None
    mode: str | None = None

    def to_json(self) -> dict[str, Any]:
        return {"source": self.source} | super().to_json()


class OpenLoopPart(Record):
    """The part of z that every node only predicts, and a bound on its spectral radius."""

    size: int
    rate: Fraction


class SourcePoles(Record):
    """A bound on the spectral radius of A - LC, and for a deadbeat gain the steps that it takes."""

    radius: Fraction
    settles_in: int | None


class RoundedMatrices(Record):
    """The design's matrices as the nearest doubles."""

    T: FloatRows
    T_inverse: FloatRows
    A: FloatRows
    C: dict[str, FloatRows]
    L: dict[str, FloatRows]
    local: dict[str, FloatRows]
    condition: float


def substate_records(scenario: Scenario, coordinates: Coordinates) -> list[SubstateFacts]:
    records = []
    for substate in coordinates.substates:
        names = [scenario.nodes[node] for node in substate.sources]
        modal = () if substate.mode is None else (names, describe_mode(substate.mode))
        records.append(SubstateFacts(next(iter(names), None), len(substate.span), *modal))
    return records


def short_radius(polynomial: Polynomial) -> Rational:
    """The spectral radius: exact where it is rational, and a short upper bound otherwise."""
    low, high = radius_bounds(polynomial)
    return high if low == high else round_up(high, 12)


class DesignResult(Answer):
    """The coordinates x = T z, the plant in them, and the gains, as exact sympy matrices.

    The verdict is `violated` where no network could make the errors converge, and `unknown` where
    the last digits of a rounded plant decide that; `notes` says why.
    """

    def __init__(self, checked: CheckedDesign, *, strict: bool = False) -> None:
        scenario, design = checked.scenario, checked.design
        self._checked, self._coordinates = checked, design.coordinates
        # Every gain is worked out here, so that a refusal comes from the call and not later.
        self._L = {scenario.nodes[node]: gain.L for node, gain in design.gains.items()}
        self.verdict, self.caveats = qualified(checked.verdict, checked.caveats(), strict=strict)
        self.notes: list[str] = checked.notes()
        self.substates: list[SubstateFacts] = substate_records(scenario, design.coordinates)
        observed = observable_space(scenario.A, stack(scenario.sensors, scenario.n))
        self.unobservable: int = len(observed.free)
        """The number of states that all sensors together do not observe."""
        self.certificate: dict[str, bool] = dict(design.certificate)
        """Each statement about the coordinates, and whether it is exactly true."""

    @property
    def T(self) -> "sympy.ImmutableMatrix":
        """The change of coordinates. Its columns are grouped by sub-state."""
        return sympy_matrix(self._coordinates.T)

    @property
    def T_inverse(self) -> "sympy.ImmutableMatrix":
        return sympy_matrix(self._coordinates.T_inverse)

    @property
    def A(self) -> "sympy.ImmutableMatrix":
        """T⁻¹AT."""
        return sympy_matrix(self._coordinates.A)

    @property
    def C(self) -> "dict[str, sympy.ImmutableMatrix]":
        """C·T, by node."""
        return self._by_node(sympy_matrix, "C")

    @property
    def L(self) -> "dict[str, sympy.ImmutableMatrix]":
        """The gain of each source."""
        return self._by_node(sympy_matrix, "L")

    @property
    def local(self) -> "dict[str, sympy.ImmutableMatrix]":
        """For each source of Algorithm 2, the rows that take z to its own observer's state."""
        return self._by_node(sympy_matrix, "local")

    @property
    def condition(self) -> "sympy.Rational":
        """‖T‖·‖T⁻¹‖ in the ∞-norm."""
        return sympy_number(self._coordinates.condition)

    @cached_property
    def open_loop(self) -> OpenLoopPart:
        rate = short_radius(self._coordinates.open_loop_polynomial)
        return OpenLoopPart(len(self._coordinates.open_loop), fraction(rate))

    @cached_property
    def sources(self) -> dict[str, SourcePoles]:
        names = self._checked.scenario.nodes
        return {
            names[node]: SourcePoles(fraction(short_radius(gain.polynomial)), gain.settles_in)
            for node, gain in self._checked.design.gains.items()
        }

    @cached_property
    def rounded(self) -> RoundedMatrices:
        matrices = self._matrices(lambda M: [list(map(to_float, row)) for row in M.tolist()])
        return RoundedMatrices(**matrices, condition=to_float(self._coordinates.condition))

    def _by_node(self, form: Callable[[Matrix], Form], key: str) -> dict[str, Form]:
        names, views = self._checked.scenario.nodes, self._checked.design.views
        matrices = {
            "C": dict(zip(names, self._coordinates.C, strict=True)),
            "L": self._L,
            "local": {names[node]: view.rows for node, view in views.items()},
        }
        return {name: form(M) for name, M in matrices[key].items()}

    def _matrices(self, form: Callable[[Matrix], object]) -> dict[str, Any]:
        whole = {key: form(getattr(self._coordinates, key)) for key in ("T", "T_inverse", "A")}
        return whole | {key: self._by_node(form, key) for key in ("C", "L", "local")}

    def to_json(self) -> dict[str, Any]:
        first = ("verdict", "caveats", "substates", "unobservable", "open_loop")
        last = ("rounded", "sources", "certificate", "notes")
        return {
            **{key: as_json(getattr(self, key)) for key in first},
            **self._matrices(exact_rows),
            "condition": str(self._coordinates.condition),
            **{key: as_json(getattr(self, key)) for key in last},
        }


def checked_design_of(result: DesignResult) -> CheckedDesign:
    """What text and exports are made from."""
    return result._checked
