"""The answer of `design`."""

from collections import Counter
from typing import TYPE_CHECKING, Any

from verified_dso.designing.coordinates import Coordinates
from verified_dso.designing.design import Design
from verified_dso.designing.modes import sources_needed
from verified_dso.designing.obstacles import gain_obstacles, obstacles
from verified_dso.designing.spectrum import (
    describe_mode,
    irreducible_factors,
    is_stable,
    radius_bounds,
)
from verified_dso.model.exchange import (
    exact_rows,
    json_float,
    rounded_rows,
    sympy_matrix,
    sympy_number,
)
from verified_dso.model.matrices import Polynomial, stack
from verified_dso.model.numbers import readable, round_up, to_float
from verified_dso.model.scenario import Scenario
from verified_dso.model.subspaces import observable_space
from verified_dso.model.verdict import Answer, Verdict
from verified_dso.model.wording import sentence

if TYPE_CHECKING:
    import sympy


def substates_json(scenario: Scenario, coordinates: Coordinates) -> list[dict[str, Any]]:
    listed = []
    for substate in coordinates.substates:
        names = [scenario.nodes[node] for node in substate.sources]
        entry: dict[str, Any] = {"source": names[0] if names else None, "size": len(substate.span)}
        if substate.mode is not None:
            entry |= {"sources": names, "mode": describe_mode(substate.mode)}
        listed.append(entry)
    return listed


def radius_text(polynomial: Polynomial) -> str:
    """The spectral radius: exact where it is rational, and a short upper bound otherwise."""
    low, high = radius_bounds(polynomial)
    return str(high if low == high else round_up(high, 12))


def design_notes(scenario: Scenario, design: Design) -> list[str]:
    """Modes that run open loop or are split, and what no network can mend."""
    coordinates, notes = design.coordinates, []
    for factor, _ in irreducible_factors(coordinates.open_loop_polynomial):
        mode = describe_mode(factor)
        if factor == Polynomial([0, 1]):
            notes.append(f"The mode {mode} runs open loop, and dies out by itself.")
        elif is_stable(factor):
            rate = readable(radius_bounds(factor)[1])
            notes.append(f"The mode {mode} runs open loop, so no rate below {rate} is possible.")
    parts = Counter(
        describe_mode(each.mode)
        for each in coordinates.substates
        if each.mode and each.span not in coordinates.mode_spans
    )
    notes += [
        f"The mode {mode} is split into {count} uncoupled parts, each with sources of its own."
        for mode, count in parts.items()
    ]
    return notes + [sentence(obstacle) for obstacle in obstacles(scenario, design)]


class DesignResult(Answer):
    """The coordinates x = T z, the plant in them, and the gains, as exact sympy matrices.

    The verdict is `violated` where no network could make the errors converge, and `unknown` where
    the last digits of a rounded plant decide that; `notes` says why.
    """

    def __init__(self, scenario: Scenario, design: Design) -> None:
        from verified_dso.designing.last_digits.doubts import Rounding

        self._scenario, self._design = scenario, design
        self._coordinates = design.coordinates
        self._obstacles = obstacles(scenario, design)
        if not all(design.certificate.values()):
            self._obstacles.append("the decomposition fails its certificate")
        needed = sources_needed(len(scenario.nodes), scenario.faults)
        self._doubt = Rounding(scenario).doubt(
            design,
            lambda sources: len(sources) >= needed,
            converges=self._obstacles == gain_obstacles(scenario, design),
        )
        self.verdict: Verdict = "violated" if self._obstacles else "holds"
        self.notes: list[str] = [*scenario.notes, *design_notes(scenario, design)]
        if self._doubt and (self._doubt.need is None or not gain_obstacles(scenario, design)):
            self.verdict = "unknown"
            self.notes.append(sentence(self._doubt.reason))
        self.substates: list[dict[str, Any]] = substates_json(scenario, design.coordinates)
        observed = observable_space(scenario.A, stack(scenario.sensors, scenario.n))
        self.unobservable: int = len(observed.free)

    @property
    def T(self) -> "sympy.ImmutableMatrix":
        return sympy_matrix(self._coordinates.T)

    @property
    def A(self) -> "sympy.ImmutableMatrix":
        """T⁻¹AT."""
        return sympy_matrix(self._coordinates.A)

    @property
    def C(self) -> "dict[str, sympy.ImmutableMatrix]":
        """C·T, by node."""
        return dict(zip(self._scenario.nodes, map(sympy_matrix, self._coordinates.C), strict=True))

    @property
    def L(self) -> "dict[str, sympy.ImmutableMatrix]":
        """The gain of each source."""
        names = self._scenario.nodes
        return {names[node]: sympy_matrix(gain.L) for node, gain in self._design.gains.items()}

    @property
    def condition(self) -> "sympy.Rational":
        """‖T‖·‖T⁻¹‖ in the ∞-norm."""
        return sympy_number(self._coordinates.condition)

    def to_json(self) -> dict[str, Any]:
        names, coordinates, design = self._scenario.nodes, self._coordinates, self._design
        exact, rounded = (
            {
                "T": rows(coordinates.T),
                "T_inverse": rows(coordinates.T_inverse),
                "A": rows(coordinates.A),
                "C": {name: rows(C) for name, C in zip(names, coordinates.C, strict=True)},
                "L": {names[node]: rows(gain.L) for node, gain in design.gains.items()},
                "local": {names[node]: rows(view.rows) for node, view in design.views.items()},
            }
            for rows in (exact_rows, rounded_rows)
        )
        return {
            "verdict": self.verdict,
            "substates": self.substates,
            "unobservable": self.unobservable,
            "open_loop": {
                "size": len(coordinates.open_loop),
                "rate": radius_text(coordinates.open_loop_polynomial),
            },
            **exact,
            "condition": str(coordinates.condition),
            "rounded": rounded | {"condition": json_float(to_float(coordinates.condition))},
            "sources": {
                names[node]: {"radius": radius_text(gain.polynomial), "settles_in": gain.settles_in}
                for node, gain in design.gains.items()
            },
            "certificate": dict(design.certificate),
            "notes": self.notes,
        }
