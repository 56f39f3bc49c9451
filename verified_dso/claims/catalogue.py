"""Every claim, stated once: its place in the paper, its premises and its test on a run."""

from collections.abc import Callable
from dataclasses import dataclass

from verified_dso.algorithms.scheme import scheme_named
from verified_dso.claims import ages, baselines, convergence, delayed_form, hull, known_input
from verified_dso.claims.divergence import certificates
from verified_dso.claims.finding import Finding
from verified_dso.claims.premises import Premise
from verified_dso.claims.setting import Setting
from verified_dso.model.scenario import Algorithm
from verified_dso.simulation.trace import Trace

OURS = "ours"


@dataclass(frozen=True)
class Claim:
    name: str
    paper: str
    says: str
    algorithms: tuple[Algorithm, ...]
    premises: tuple[Premise, ...]
    """`rooted` stands for `robust` under Algorithm 2."""
    test: Callable[[Setting, Trace], Finding]
    headline: bool = True
    """Whether testing it says something about the estimates or their ages over the network."""
    concerns: Callable[[Setting], bool] = lambda setting: True
    """Whether it is worth listing for a setting at all."""

    def source_for(self, setting: Setting) -> str:
        """The paper has neither delays nor reboots, so with them the form that is true is ours."""
        is_unchanged = "consensus" in self.algorithms or "no-delay" in self.premises
        if setting.as_in_paper or self.paper == OURS or is_unchanged:
            return self.paper
        return f"{OURS}, after {self.paper}"

    def premises_for(self, algorithm: Algorithm) -> tuple[Premise, ...]:
        spreading = scheme_named(algorithm).spreading
        return tuple(spreading if premise == "rooted" else premise for premise in self.premises)


def _decomposition(setting: Setting, trace: Trace) -> Finding:
    certificate = setting.design.certificate
    for statement, is_true in certificate.items():
        if not is_true:
            return Finding.failure(f"it is not true that {statement}")
    return Finding(len(certificate), "by an exact certificate")


_FIRST: tuple[Algorithm, ...] = ("freshness",)
_SECOND: tuple[Algorithm, ...] = ("resilient",)
_BOTH = _FIRST + _SECOND
_SPREADS: tuple[Premise, ...] = ("total-faults", "rooted", "no-deaths")
_AS_MODELLED: tuple[Premise, ...] = ("exact-model", "no-feedback", "every-measurement")
_TRACKS: tuple[Premise, ...] = (*_SPREADS, "detectable", *_AS_MODELLED, "no-disturbance")
_AS_IN_PAPER: tuple[Premise, ...] = ("no-delay", "no-reboots")

CLAIMS: dict[str, Claim] = {
    claim.name: claim
    for claim in (
        Claim(
            "decomposition",
            "Lemma 1, Remark 5",
            "T splits the plant into blocks, each observable from its sources",
            (*_BOTH, "consensus"),
            (),
            _decomposition,
            headline=False,
        ),
        Claim(
            "no-divergence",
            "Theorems 1 and 2, Section V-B",
            "no error stays away from zero for ever or, under a disturbance, grows without bound",
            _BOTH,
            (*_TRACKS, "slow-growth", "stable-gains"),
            certificates.no_divergence,
            headline=False,
            concerns=lambda setting: bool(setting.scenario.assume),
        ),
        Claim(
            "source-preferred",
            "Lemma 2",
            "a node that hears the source adopts the source",
            _FIRST,
            ("total-faults",),
            ages.source_preferred,
            headline=False,
        ),
        Claim(
            "age-growth",
            "proof of Lemma 3",
            "only the source has age 0, and an age grows by at most 1 a step",
            _FIRST,
            (),
            ages.age_growth,
            headline=False,
        ),
        Claim(
            "delayed-form",
            "Lemma 3",
            "an estimate of age m is the source's of m steps ago, carried forward, "
            "plus the coupling terms along its adoption path",
            _FIRST,
            ("total-faults", "no-feedback"),
            delayed_form.delayed_form,
        ),
        Claim(
            "age-bound",
            "Lemma 4",
            "every node is informed within N-1 intervals, and then no age exceeds 2(N-1) of them",
            _FIRST,
            (*_SPREADS, *_AS_IN_PAPER, "monotone-intervals"),
            ages.paper_age_bound,
        ),
        Claim(
            "tight-age-bound",
            OURS,
            "no information dates from more than N-1 intervals before the current one: "
            "ages of at most NT - 1",
            _FIRST,
            _SPREADS,
            ages.tight_age_bound,
        ),
        Claim(
            "exponential",
            "Theorem 1",
            "every error stays under an envelope that shrinks exponentially",
            _FIRST,
            (*_TRACKS, "fast-gains"),
            convergence.exponential,
        ),
        Claim(
            "finite-time",
            "Proposition 1, Corollary 1",
            "deadbeat gains give zero error within n + 2N(N-1)T steps",
            _FIRST,
            (*_TRACKS, *_AS_IN_PAPER, "deadbeat", "monotone-intervals", "slow-growth"),
            convergence.finite_time,
        ),
        Claim(
            "list-ages",
            "Lemma 5",
            "a node's age, and those in its list, grow by at most 1 a step",
            _SECOND,
            (),
            ages.list_ages,
            headline=False,
        ),
        Claim(
            "resilient-age-bound",
            "Lemma 6",
            "with M followers, every node is informed by step MT, and then no age exceeds 2MT",
            _SECOND,
            (*_SPREADS, *_AS_IN_PAPER, "monotone-intervals"),
            ages.paper_age_bound,
        ),
        Claim(
            "tight-resilient-age-bound",
            OURS,
            "after 2M intervals, or M with refresh, no information dates from more than M "
            "intervals before the current one: ages of at most 2MT - 1, or (M+1)T - 1",
            _SECOND,
            _SPREADS,
            ages.tight_age_bound,
        ),
        Claim(
            "convex-hull",
            "Lemma 7",
            "a regular estimate lies in the hull of the regular sources' carried-forward estimates",
            _SECOND,
            ("total-faults", "no-feedback"),
            hull.convex_hull,
        ),
        Claim(
            "resilient-convergence",
            "Theorem 2, Remark 7",
            "under f liars every error shrinks exponentially, "
            "and with deadbeat gains is zero within 2MT + 1 steps",
            _SECOND,
            (*_TRACKS, "fast-gains"),
            convergence.resilient_convergence,
        ),
        Claim(
            "deadbeat-any-intervals",
            OURS,
            "deadbeat gains give zero error by a deadline, however the intervals shrink or grow",
            _BOTH,
            (*_TRACKS, "deadbeat"),
            convergence.deadbeat_any_intervals,
        ),
        Claim(
            "disturbed-error",
            "Section V-B",
            "an error of age m is the source's of m steps ago plus the disturbances since, "
            "carried forward",
            _FIRST,
            ("total-faults", *_AS_MODELLED),
            convergence.disturbed_error,
            concerns=lambda setting: setting.disturbed,
        ),
        Claim(
            "bounded-error",
            "Remark 4",
            "under bounded intervals, bounded disturbances and noise leave a bounded error",
            _BOTH,
            (
                *_SPREADS,
                "detectable",
                *_AS_MODELLED,
                "stable-gains",
                "bounded-intervals",
                "bounded-signals",
            ),
            convergence.bounded_error,
            concerns=lambda setting: setting.disturbed,
        ),
        Claim(
            "known-input",
            OURS,
            "an input that every node knows changes no age and no error",
            (*_BOTH, "consensus"),
            ("no-reboots", "exact-model", "no-feedback"),
            known_input.known_input,
            headline=False,
            concerns=lambda setting: setting.scenario.input is not None,
        ),
        # What `prove` shows of two claims under delays. A run lists them under their own names.
        Claim(
            "form-under-delay",
            OURS,
            "the delayed form, where a message runs open loop for as long as it is on its way",
            _FIRST,
            ("total-faults", "no-reboots", "no-feedback"),
            delayed_form.delayed_form,
            concerns=lambda setting: False,
        ),
        Claim(
            "ages-under-delay",
            OURS,
            "the tight age bound, over intervals in which enough messages are both sent and heard",
            _BOTH,
            (*_SPREADS, "no-reboots"),
            ages.tight_age_bound,
            concerns=lambda setting: False,
        ),
        Claim(
            "consensus-convergence",
            "Section III",
            "the consensus weights make the errors converge",
            ("consensus",),
            ("detectable", "stable-gains", *_AS_MODELLED, "no-deaths"),
            baselines.consensus_convergence,
        ),
    )
}
