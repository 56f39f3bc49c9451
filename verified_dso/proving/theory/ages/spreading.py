"""How fresh information spreads, under either algorithm: to one more node in each interval."""

from dataclasses import dataclass
from functools import cached_property

from verified_dso.proving.kernel.logic import Exists, Fact, choose, lemma, member, recursion
from verified_dso.proving.kernel.terms import Term, implies, ite, variables_in
from verified_dso.proving.theory.ages import timing
from verified_dso.proving.theory.ages.timing import T, hops, interval, oldest_date, reached, t
from verified_dso.proving.theory.mathematics import counting
from verified_dso.proving.theory.mathematics.counting import count
from verified_dso.proving.theory.names import At, N, S, d, h, i, k, m, node, q, x


@dataclass(frozen=True)
class AgeFacts:
    """What an algorithm supplies. Its terms speak of node i at step k."""

    prefix: str
    exists: Term
    """The sub-state in question has a source."""
    regular: Term
    followers: Term
    """The set of nodes that are not its sources."""
    omega: Term
    age: Term
    prompt: Term
    """A node that is not yet triggered still takes in fresher reports."""
    picked: Term
    """The node through which the links of interval q enter the set S."""
    basics: Fact
    """A regular node's age is ω or lies in 0..k. It is 0 at a source."""
    growth: Fact
    """A regular node's age stays finite, and grows by at most 1."""

    @property
    def fresh(self) -> Term:
        """Its information dates from d or later."""
        return ~self.omega & (k - self.age >= d)

    @cached_property
    def stays_fresh(self) -> Fact:
        return lemma(
            f"{self.prefix}stays-fresh",
            "a node's information never gets an earlier date",
            given=self.exists & self.regular & (h >= 0) & (h <= k) & self.fresh(k=h),
            claim=self.fresh,
            by=self.growth(k=k - 1),
            decreasing=[k],
            assuming=[{"k": k - 1}],
        )

    @cached_property
    def stray(self) -> Exists:
        """A source in S."""
        return choose("stray", node(x) & member(S, x) & ~member(self.followers, x), x)

    @cached_property
    def straggler(self) -> Exists:
        """A regular node outside S whose information at t_q is older than d."""
        return choose("straggler", (self.regular & ~self.fresh(k=t(q)))(i=x) & ~member(S, x), x)

    @property
    def cut(self) -> Term:
        """S is a non-empty set of followers, and q an interval."""
        return self.exists & (q >= 0) & counting.inhabited(n=N) & ~self.stray.holds

    @property
    def inside(self) -> Term:
        return node(self.picked) & member(S, self.picked)

    @property
    def able(self) -> Term:
        """Nothing older than d is frozen in its list."""
        return self.prompt | (d <= 0) | ~self.omega

    @property
    def about_to_catch_up(self) -> Term:
        return self.cut & (self.regular & self.able(k=t(q)))(i=self.picked) & ~self.straggler.holds

    @property
    def caught_up(self) -> Term:
        return self.fresh(k=t(q + 1), i=self.picked)


class AgeBounds:
    """The age bounds, from four facts about an algorithm.

    `few`: there are at most `hops` followers. `entered`: `cut` gives `inside`. `catches_up`:
    `about_to_catch_up` gives `caught_up`. `allowed`: `stale_start` is set unless `prompt` holds.
    """

    def __init__(
        self,
        ages: AgeFacts,
        *,
        few: Fact,
        entered: Fact,
        catches_up: Fact,
        allowed: list[Fact],
        prefix: str = "",
    ) -> None:
        self.ages, self._few, self._prefix = ages, few, prefix + ages.prefix
        self._waiting, self._unfold = recursion(
            "waiting",
            [*variables_in(ages.followers), q, m],
            ages.followers,
            lambda before: counting.without(S=before, s=ages.picked(q=q + m - 1, S=before)),
        )
        self._before = self._waiting(m=m - 1)
        self._leaving = ages.picked(q=q + m - 1, S=self._before)
        self._only_followers = self._prove_only_followers()
        self._nobody_waits = self._prove_nobody_waits(entered)
        self._regular = ages.exists & ages.regular & (k >= 0)
        self.dated = self._prove_dated(self._prove_spreads(catches_up), allowed)

    def _one_leaves(self, member_: Term) -> list[Fact]:
        return [self._unfold, counting.in_without(S=self._before, s=self._leaving, x=member_)]

    def _prove_only_followers(self) -> Fact:
        return lemma(
            f"{self._prefix}only-followers-wait",
            "from interval q on, one node stops waiting in each interval; only followers wait",
            given=member(self._waiting, x),
            claim=member(self.ages.followers, x),
            by=self._one_leaves(x),
            decreasing=[m],
            assuming=[{"m": m - 1}],
        )

    def _no_stray(self) -> Fact:
        return self._only_followers(m=m - 1, x=self.ages.stray.witness(S=self._before))

    def _prove_nobody_waits(self, entered: Fact) -> Fact:
        ages, waiting, before = self.ages, self._waiting, self._before
        fewer = lemma(
            f"{self._prefix}fewer-wait",
            "after m intervals at most hops - m nodes wait",
            given=ages.exists & (q >= 0) & (m >= 0),
            claim=(count(waiting, N) <= hops - m) | (count(waiting, N) <= 0),
            by=[
                self._few,
                self._unfold,
                self._no_stray(),
                entered(q=q + m - 1, S=before),
                counting.count_positive(S=before, n=N),
                counting.count_without(S=before, s=self._leaving, n=N),
            ],
            decreasing=[m],
            assuming=[{"m": m - 1}],
        )
        return lemma(
            f"{self._prefix}nobody-waits",
            "after hops intervals no node waits",
            given=ages.exists & (q >= 0),
            claim=(hops >= 0) & ~(node(i) & member(waiting(m=hops), i)),
            by=[
                self._few,
                fewer(m=hops),
                counting.count_range(S=ages.followers, n=N),
                counting.count_positive(S=waiting(m=hops), n=N),
                counting.any_member(S=waiting(m=hops), n=N, x=i),
            ],
        )

    def _prove_spreads(self, catches_up: Fact) -> Fact:
        ages, last = self.ages, q + m - 1
        in_last_interval = At(q=last, S=self._before, d=t(q))
        reliable = ages.prompt | (q == 0) | (q >= hops)
        return lemma(
            f"{self._prefix}spreads",
            "at t_{q+m}, a regular node that no longer waits has information from t_q or later",
            given=(ages.exists & ages.regular & reliable)
            & ((q >= 0) & (m >= 0) & ~member(self._waiting, i)),
            claim=ages.fresh(k=t(q + m), d=t(q)),
            by=[
                self._one_leaves(i),
                self._no_stray(),
                self._nobody_waits(q=0),
                in_last_interval(catches_up),
                counting.any_member(S=self._before, n=N, x=i),
                ages.basics(k=t(q)),
                ages.stays_fresh(h=t(last), k=t(q + m), d=t(q)),
                ages.stays_fresh(h=t(hops), k=t(last), d=0),
                timing.intervals(q=last),
                [timing.in_order(m=earlier, q=last) for earlier in (hops, last)],
                timing.in_order(m=q),
            ],
            decreasing=[q, m],
            assuming=[
                {"m": m - 1},
                {"m": m - 1, "i": in_last_interval(ages.straggler.witness)},
                {"q": 0, "m": hops},
            ],
        )

    def _prove_dated(self, spreads: Fact, allowed: list[Fact]) -> Fact:
        ages = self.ages
        first = ite(interval < timing.warm_up, 0, interval - hops)
        return lemma(
            f"{self._prefix}dated",
            "in interval q ≥ hops, information dates from t_{q-hops} or later; "
            "after a stale start, only from interval 2·hops on",
            given=self._regular,
            claim=(hops >= 0) & implies(reached, ages.fresh(d=oldest_date)),
            by=[
                allowed,
                spreads(q=first, m=hops),
                self._nobody_waits(q=first),
                self._nobody_waits(q=0),
                self._unfold(q=first, m=0),
                ages.basics,
                ages.stays_fresh(h=t(first + hops), d=t(first)),
                timing.intervals(q=0),
                timing.in_interval,
                timing.in_order(m=first + hops, q=interval),
            ],
        )

    @cached_property
    def tight_bound(self) -> Fact:
        return lemma(
            f"{self._prefix}tight-bound",
            "wherever `AgeLaw.tight_bound` gives a bound, a regular node's age is within it",
            given=self._regular & timing.has_tight_bound,
            claim=~self.ages.omega & (self.ages.age <= timing.tight_bound),
            by=[self.dated, timing.tight_formula],
        )

    @cached_property
    def paper_bound(self) -> Fact:
        return lemma(
            f"{self._prefix}paper-bound",
            "from t_hops on, a regular node's age is within `AgeLaw.paper_bound`, and so within "
            "2·hops·g(k)",
            given=self._regular,
            claim=(timing.has_paper_bound == (k >= t(hops)))
            & implies(
                timing.has_paper_bound,
                ~self.ages.omega
                & (self.ages.age <= timing.paper_bound)
                & (timing.paper_bound <= 2 * hops * timing.length(interval)),
            ),
            by=[self.dated, timing.triggered_by, timing.paper_formula],
        )

    @cached_property
    def worst_age(self) -> Fact:
        return lemma(
            f"{self._prefix}worst-age",
            "in windows of T, no regular node's age is ever above `oldest_age`",
            given=self._regular & ~self.ages.omega,
            claim=self.ages.age <= timing.worst_age(h=T),
            by=[
                self.dated,
                self.ages.basics,
                timing.in_interval,
                timing.window_formula,
                timing.of_worst_age(h=T),
            ],
        )
