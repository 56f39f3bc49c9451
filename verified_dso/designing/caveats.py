"""What a design's gains leave out, whatever the network."""

from collections.abc import Iterator

from verified_dso.designing.design import Design
from verified_dso.designing.float_formats import FLOAT64, rounded_polynomials
from verified_dso.designing.spectrum import is_stable
from verified_dso.model.errors import LimitError
from verified_dso.model.verdict import Caveat

NO_SENSOR_USED = Caveat(
    "no-sensor-used", "no measurement is used, so every node only runs the model"
)
UNSTABLE_IN_FLOATS = Caveat("unstable-in-floats", "in float64 these gains are not stable")
FLOATS_NOT_JUDGED = Caveat("floats-not-judged", "the gains are too long to be tried in float64")


def gain_caveats(design: Design) -> Iterator[Caveat]:
    if all(gain.is_zero for gain in design.gains.values()):
        yield NO_SENSOR_USED
    try:
        polynomials = rounded_polynomials(design, FLOAT64)
    except LimitError:
        yield FLOATS_NOT_JUDGED
        return
    if polynomials is None or not all(map(is_stable, polynomials)):
        yield UNSTABLE_IN_FLOATS
