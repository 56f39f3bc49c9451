"""How the design fares in float32 and float64."""

from fractions import Fraction

from verified_dso.auditing.accuracy import floats
from verified_dso.auditing.audit import Audit
from verified_dso.auditing.figures.guarantees import GuaranteeFigures
from verified_dso.auditing.figures.rounding import rounded_up
from verified_dso.model.numbers import ONE
from verified_dso.model.records import Figure, Record, fraction


class FormatFigures(Record):
    overflows: bool
    stable: bool
    """Whether A - LC is stable at every source once A, L and C are rounded."""
    radius: Figure | None
    fails_at: int | None
    """An estimate of the first step whose rounding error passes the accuracy."""


class FloatFormats(Record):
    float32: FormatFigures
    float64: FormatFigures


class RecipeFigures(Record):
    """For `gains = {rate = ...}`."""

    smallest_pole: Figure | None
    leaves_range_at: dict[str, int | None]
    """By format, the number of sub-states from which the poles are too small for it."""


class FloatFigures(Record):
    """All but `accuracy`, `condition` and `recipe` are None where the gains are not known."""

    accuracy: Fraction
    condition: Figure
    gain: Figure | None
    transient: Figure | None
    noise_growth: Figure | None
    formats: FloatFormats | None
    recipe: RecipeFigures | None


def float_figures(audit: Audit, guarantees: GuaranteeFigures | None) -> FloatFigures:
    assessment, design = audit.assessment, audit.assessment.design
    accuracy, condition = fraction(audit.tolerance), rounded_up(design.coordinates.condition)
    recipe = None
    if (poles := floats.recipe_range(assessment)) is not None:
        recipe = RecipeFigures(rounded_up(poles.smallest), poles.leaves_at)
    if assessment.no_gains is not None or (in_doubles := audit.in_doubles) is None:
        return FloatFigures(accuracy, condition, None, None, None, None, recipe)
    transient = growth = None
    if assessment.premises["stable-gains"].holds:
        transient = audit.optional("transient", lambda: floats.transient(assessment))
    if (age := _longest_age(audit, guarantees)) is not None:
        growth = audit.optional("noise growth", lambda: floats.noise_growth(design, age))
    gain = floats.gain_size(design)
    model = floats.RoundingModel(assessment, transient or gain + 1, age or 0, growth or ONE)
    formats = {}
    for form in floats.FORMATS:
        found = in_doubles if form is floats.FORMATS[-1] else floats.in_format(design, form, None)
        fails_at = model.fails_at(form.roundoff, audit.tolerance) if found.stable else 0
        formats[form.name] = FormatFigures(
            found.overflows, found.stable, rounded_up(found.radius), fails_at
        )
    if audit.scenario.faults and any(len(span) > 1 for span in design.coordinates.spans):
        # Liars can swell a vector's error far more, so this would only mislead.
        transient = None
    sizes = rounded_up(gain), rounded_up(transient), rounded_up(growth)
    return FloatFigures(accuracy, condition, *sizes, FloatFormats(**formats), recipe)


def _longest_age(audit: Audit, guarantees: GuaranteeFigures | None) -> int | None:
    if guarantees is None:
        return None
    growing = guarantees.max_age_until is not None
    whole = audit.assessment.whole_schedule is not None
    return guarantees.max_age.schedule if growing or whole else guarantees.max_age.ours
