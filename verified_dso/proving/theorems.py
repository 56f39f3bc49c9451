"""Each claim's proof: the lemmas that state it, and the argument in words."""

from dataclasses import dataclass, replace

from verified_dso.algorithms.scheme import scheme_named
from verified_dso.proving.kernel.logic import Fact, Statement, foundations
from verified_dso.proving.theory.bounds import recipe
from verified_dso.proving.theory.freshness import ages as freshness_ages
from verified_dso.proving.theory.freshness import any_rate, delayed_form, known_input
from verified_dso.proving.theory.freshness import deadbeat as freshness_errors
from verified_dso.proving.theory.freshness import delays as transit_ages
from verified_dso.proving.theory.freshness import envelope as freshness_envelope
from verified_dso.proving.theory.resilient import ages as resilient_ages
from verified_dso.proving.theory.resilient import code as resilient_code
from verified_dso.proving.theory.resilient import delays as resilient_delays
from verified_dso.proving.theory.resilient import envelope as resilient_envelope
from verified_dso.proving.theory.resilient import errors as resilient_errors
from verified_dso.proving.theory.resilient import hull
from verified_dso.proving.theory.resilient import known_input as resilient_input
from verified_dso.proving.user_rule import FollowerRule

_ALWAYS_TRUSTED = (
    "the solver's unsat, and proving/kernel/: instances, induction and definitions; once Coq has "
    "checked the files of `--coq`, Coq takes the place of both",
    "that the lemmas say what the claim says; `--coq` writes them for reading",
    "proving/kernel/symbolic/: the meaning of the accepted Python, and vectors as one term",
    "simulation/ gives each node its design's matrices and every message sent to it, and "
    "model/vectors.py computes +, -, @, `part` and `coordinatewise` (sampled at large sizes)",
)
_NO_LIARS = "every node follows the rule"
_PAPER_DEADLINE = (
    "`AgeLaw.paper_deadline` computes the paper's τ̄ (tested to be no earlier than ours)"
)
_BUILDER = (
    "claims/envelope.py hands the formulas the norms and certificates that the premises name, and "
    "‖x̂ - x‖ ≤ ‖T‖·‖ẑ - z‖ (tested on exact runs)"
)
_STRETCHED = "`find_connectivity` counts only the links that the premise `in-time` allows (tested)"
_SECOND_RUN = "a contract that is proved of one run's step holds of the other's, with new symbols"


@dataclass(frozen=True)
class Theorem:
    results: tuple[Fact, ...]
    covers: str
    argument: str
    also_trusted: tuple[str, ...] = ()
    supporting: tuple[Fact, ...] = ()
    """Lemmas that no result cites, such as that the code computes a number that a result names."""

    def statements(self, *kinds: str) -> list[Statement]:
        found = foundations([*self.results, *self.supporting])
        return [statement for statement in found if statement.kind in kinds]

    @property
    def obligations(self) -> list[Statement]:
        return self.statements("contract", "lemma")

    @property
    def premises(self) -> tuple[str, ...]:
        return self._listed("premise")

    @property
    def trusted(self) -> tuple[str, ...]:
        code = dict.fromkeys(f"the facts about {s.says}" for s in self.statements("code"))
        return (*_ALWAYS_TRUSTED, *code, *self._listed("model"), *self.also_trusted)

    def _listed(self, kind: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys(f"{s.name}: {s.says}" for s in self.statements(kind)))


_first, _second = freshness_ages.spreading, resilient_ages.spreading
_ANY_1 = "any N, block sizes and ties"
_ANY_2 = "any N, f, ties and liars"

THEOREMS = {
    "source-preferred": Theorem(
        (freshness_ages.source_preferred,),
        _ANY_1,
        """
        The code folds the inbox into the freshest belief, starting from the node's own. By
        induction over the inbox, the result is the node's or a neighbour's, and none heard is
        fresher. By induction over time, only the source has age 0. So where the source is heard,
        the adopted belief has age 0, and is the source's.
        """,
        also_trusted=(_NO_LIARS,),
    ),
    "age-growth": Theorem(
        (freshness_ages.basics, freshness_ages.growth),
        _ANY_1,
        """
        A follower adopts a belief at least as fresh as its own, and adds 1. The source stays at 0.
        """,
        also_trusted=(_NO_LIARS,),
    ),
    "delayed-form": Theorem(
        (delayed_form.delayed_form,),
        _ANY_1,
        """
        One step of the code gives A_jj times the adopted estimate, plus the node's own coupling
        terms, at one more than the adopted age. Follow the adopted nodes back from (k, i). By
        induction on the steps gone back, and by linearity, the estimate is a power of A_jj times
        the holder's estimate then, plus the coupling terms since. The holder's age falls by 1 a
        step, so after m steps it is 0, and the holder is the source.
        """,
        also_trusted=(_NO_LIARS,),
    ),
    "tight-age-bound": Theorem(
        (_first.tight_bound, _first.worst_age),
        "any N, intervals and ties",
        """
        Call k - age the date of a node's information. A date never gets earlier, and a node takes
        over any later date that it hears. Fix an interval q, and let all followers wait. In each
        interval a link enters the waiting set, since a walk leads from the source into it. Its
        sender has a date of t_q or later, so its receiver gets one and stops waiting. The count of
        the set falls by 1 each time, so after N - 1 intervals it is empty. In windows of T that
        makes every age at most NT - 1. `--worst` builds a run that reaches this.
        """,
        also_trusted=(_NO_LIARS,),
    ),
    "age-bound": Theorem(
        (_first.paper_bound,),
        "any N, intervals and ties",
        """
        By `tight-age-bound`, from t_{N-1} on an age spans at most N intervals. Under (C1) none of
        them is longer than g(k), and N is at most 2(N-1) where there is a follower.
        """,
        also_trusted=(_NO_LIARS,),
    ),
    "exponential": Theorem(
        (any_rate.theorem, freshness_envelope.exponential),
        "any N, number of blocks, growing intervals and rate",
        """
        Call an error e tame within x if ‖M^m e‖ ≤ α·ρ^m·x for every m, where ‖M^m‖ ≤ α·ρ^m. Then
        Me + u is tame within ρx + ‖u‖, so each error follows a recurrence of numbers. With M = F
        that bounds the source by `driven`. With M = A_jj, along the adoption path, it bounds an
        error of date d by a multiple of r^d·γ^(k-d). At an age of at most s·k + b that is within
        `carried`, whose rate is γ^s·r^(1-s). Induction over the blocks gives what drives each one.

        The printed envelope. `driven`, `carried`, their sums and `AgeLaw.linear_bound` are run on
        symbolic numbers, so the constants are the very ones that `run` prints. They hold for any
        rates that pass the formulas' own checks. This needs neither (C1) nor (C2). The lemma
        `within-envelope` gives the same for any other line above the ages, such as `audit` finds.

        Theorem 1. (C1) and (C2) put the ages under a line with the slope δ̄. `delta_bar` and
        `source_radii` are run symbolically too, and give λ_(j-1) < r_j with γ^δ̄·r_j^(1-δ̄) ≤ λ_j.
        So block j has the rate λ_j, and the last one has the rate that was asked for.

        That gains with such poles exist is assumed, as a premise. Each design discharges it: its
        poles are checked exactly, and α and β are certified in ball arithmetic.
        """,
        also_trusted=(_NO_LIARS, _BUILDER),
        supporting=(recipe.whole_recipe,),
    ),
    "rooted-suffices": Theorem(
        (freshness_ages.connected_is_rooted, _first.tight_bound),
        "(C3) implies rooted but not conversely, and no proof uses more than rooted",
        """
        (C3) gives a walk from every node, so from every source. That is the only lemma that cites
        (C3): the proofs about Algorithm 1 cite `rooted` alone. The converse is refuted by a network
        that the solver finds, which is replayed exactly.
        """,
        also_trusted=(_NO_LIARS,),
    ),
    "list-ages": Theorem(
        (resilient_ages.list_ages, resilient_ages.growth, resilient_ages.basics),
        _ANY_2,
        """
        The code is run on a list of symbolic length, so its contract holds for every f. One report
        changes at most one place, and never to an older entry. The step then adds 1 to each age.
        The index is the age of the oldest entry, so it too grows by at most 1. Nothing here limits
        the number of liars.
        """,
    ),
    "tight-resilient-age-bound": Theorem(
        (_second.tight_bound, _second.worst_age),
        "any N, f, intervals, ties and liars",
        """
        Only the stalest entry is evicted. So once a regular node has been heard with a date of d or
        later, it stays listed with such a date, or the whole list has such dates. In each interval
        some waiting node hears 3f+1 nodes that do not wait, and 2f+1 of them are regular. If one of
        its places were still free or stale, those 2f+1 would fit into the other 2f. So it has
        caught up, and after M intervals every node has, as in `tight-age-bound`.

        This needs that no entry older than d is frozen by Case 1. That is so for d = 0, which
        triggers every node by t_M, and for all later rounds. The round that starts at t_M ends at
        t_{2M}, so the published rule has ages of at most 2MT - 1. With `refresh`, or with f = 0,
        nothing is frozen, and the bound is (M+1)T - 1. `--worst` builds runs that reach both.

        Only the liars among the one node's own neighbours are counted. So any number may lie, if
        at most f of them ever send to any one follower.
        """,
        supporting=(resilient_code.total_is_local,),
    ),
    "resilient-age-bound": Theorem(
        (_second.paper_bound, _second.worst_age),
        "any N, f, intervals, ties and liars",
        """
        By `tight-resilient-age-bound`, from t_M on an age spans at most 2M intervals. Under (C1)
        none of them is longer than g(k), which is T in the paper's lemma.
        """,
    ),
    "convex-hull": Theorem(
        (hull.convex_hull, hull.box),
        "any N, f, a, ties and liars; as a box for any block size",
        """
        The f+1 lowest of the 2f+1 values have distinct senders, so one is regular, and likewise the
        f+1 highest. So each coordinate of the trimmed value lies between two regular entries. Fix a
        date d. By induction over time and the inbox, each regular entry of date d or later lies in
        the least box around the regular sources' estimates and what was carried over, and each such
        estimate is A times a point of the box before.

        For one state a box is an interval, and multiplying by a keeps or swaps its ends, by the
        sign of a. So its ends are points a^r·x̂_s[k-r], which is the paper's hull. For several
        states it is the box of claims/hull.py, taken anew at each step.

        A list holds only nodes that have sent to its owner. So it is enough that at most f of those
        lie, however many do in all.
        """,
        supporting=(resilient_code.total_is_local,),
    ),
    "resilient-convergence": Theorem(
        (
            resilient_errors.exponential,
            resilient_errors.remark,
            resilient_envelope.any_rate,
            resilient_envelope.exponential,
            resilient_envelope.stays_open,
            resilient_envelope.open_loop,
        ),
        "any N, intervals, f, block size, ties and liars",
        """
        A regular source's error is F^k e[0], which the gains keep within α·ρ^k. A box around
        points that are within some distance of the state stays within it in the ∞-norm, and A
        stretches that by at most γ. So by `convex-hull` an estimate of date d is within
        α·ρ^d·γ^(k-d), and in windows of T the date is at least k - 2MT. The proof takes
        γ = max(‖A‖, ρ), since the paper's last bound fails for |a| < ρ. With deadbeat gains the
        distance is zero, which gives Remark 7.

        That is Theorem 2, whose windows have one length. Under growing intervals the same boxes
        keep an error within `carried`, as in `exponential`. That gives the envelope that `run`
        prints and, under (C1) and (C2), any rate by the recipe. A block without a source is never
        triggered, so it runs open loop, and `driven` bounds it. The lemma
        `resilient-within-envelope` gives the envelope for any line above the ages.
        """,
        also_trusted=(_BUILDER,),
        supporting=(recipe.whole_recipe,),
    ),
    "deadbeat-any-intervals": Theorem(
        (freshness_errors.deadbeat_any_intervals, resilient_errors.deadbeat_any_intervals),
        "both algorithms; any N, f, block sizes and intervals",
        """
        Algorithm 1, by induction over the blocks. Once the earlier blocks are exact at all nodes,
        from step d say, the coupling terms are exact. The source's error is then F^(k-d) e[d],
        which is zero from d + n_j on. A follower only multiplies the adopted error by A_jj, so
        information of that date or later is exact. The tight age bound says when all of it is.

        Algorithm 2. From step n on the regular sources are exact, so the box around them is the
        single point z[k]. Every estimate of date n or later is in that box. Neither argument asks
        anything of the intervals' lengths.
        """,
        supporting=(freshness_errors.whole_deadline,),
    ),
    "finite-time": Theorem(
        (freshness_errors.proposition, freshness_errors.corollary),
        "any N, block sizes, intervals and ties",
        """
        The deadline of `deadbeat-any-intervals` is no later than either of the paper's. Under (C1),
        a step with k - 2(N-1)g(k) ≥ d is past the deadline of d. In windows of T, so is the step
        d + 2(N-1)T. Induction over the blocks adds these up.
        """,
        also_trusted=(_NO_LIARS, _PAPER_DEADLINE),
        supporting=(freshness_errors.whole_deadline,),
    ),
    "bounded-error": Theorem(
        (freshness_envelope.bounded_error, resilient_envelope.bounded_error),
        "both algorithms; any N, f, block sizes and bounded signals",
        """
        As the printed envelope of `exponential` and `resilient-convergence`, where the disturbance
        and the noise also drive each error. At a source, inputs of size w leave the floor
        α·w/(1 - r). Under bounded intervals no age is above some b, and b steps of open loop raise
        a floor f to at most max(1, γ)^b·(f + b·w). The floors that `run` prints are the ones that
        are proved.
        """,
        also_trusted=(_BUILDER,),
    ),
    "known-input": Theorem(
        (known_input.unchanged, resilient_input.unchanged),
        "both algorithms; any N, f, block sizes and input; delays under Algorithm 1",
        """
        Take a second run without the input, with the same start, links, disturbance and noise.
        Suppose that at step k each node and each message has the same ages and errors in both.
        The same ages make a node adopt the same belief. The input is added to the state and to
        every estimate alike, so by linearity the next errors depend only on the last ones.

        Under Algorithm 2 the lies must be as far from the state in both runs. Then all reports
        differ by one shift. The same ages and ranks put each report in the same place of the list,
        and the median of shifted values is the shifted median.
        """,
        also_trusted=(_SECOND_RUN,),
    ),
    "form-under-delay": Theorem(
        (delayed_form.under_delay,),
        "any N, block sizes, input, links, ties and delays",
        """
        A message on its way holds beliefs as a node does. `in_transit` moves it as a follower that
        hears nothing, with its own coupling terms. So the proof of `delayed-form` goes through,
        on a path of nodes and messages. Each step of the path also adds the input.
        """,
        also_trusted=(_NO_LIARS,),
    ),
    "ages-under-delay": Theorem(
        (
            transit_ages.tight_bound,
            transit_ages.worst_age,
            resilient_delays.tight_bound,
            resilient_delays.worst_age,
        ),
        "both algorithms; any N, f, intervals, ties and delays",
        """
        A message keeps the date that it was sent with. So a link whose message is heard within its
        interval hands that date over by the interval's end, which is all that `tight-age-bound`
        uses. If each window of T is rooted and no delay is above d, then windows of
        T' = T + T·⌈d/T⌉ meet the premise, and no age is above NT' - 1. Likewise
        `tight-resilient-age-bound` holds in robust windows of T'.
        """,
        also_trusted=(_STRETCHED,),
    ),
}


def theorems_for(rule: FollowerRule | None) -> dict[str, Theorem]:
    """The same statements, with the contracts drawn from that rule in place of ours."""
    if rule is None:
        return THEOREMS
    restated = scheme_named(rule.algorithm).provable().step_code().with_rule(rule.code)
    return {
        name: replace(theorem, results=tuple(map(restated, theorem.results)))
        for name, theorem in THEOREMS.items()
    }
