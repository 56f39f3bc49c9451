"""What `check` needs to know of each of the two algorithms."""

from verified_dso.checking.conformance import invariants
from verified_dso.checking.conformance.coverage import LIE_BRANCHES, SHARED_BRANCHES
from verified_dso.checking.conformance.freshness_steps import FreshnessJudge
from verified_dso.checking.conformance.resilient_steps import ResilientJudge
from verified_dso.checking.conformance.rulebook import Rulebook
from verified_dso.checking.gallery.plain import Freshness, Resilient
from verified_dso.checking.logs.block_forms import DiagonalForm, TriangularForm

FRESHNESS = Rulebook(
    judge=FreshnessJudge,
    invariant=lambda *run: invariants.invariant("delayed-form", invariants.delayed_form(*run)),
    gallery=Freshness,
    block_form=TriangularForm(),
    branches=SHARED_BRANCHES
    | {
        "coupled": "a sub-state coupled to an earlier one",
        "first-adoption": "a first adoption, from age ω",
        "adoption": "an adoption of something fresher",
        "equal-age": "a neighbour of the node's own age",
    },
    adoption_branch="first-adoption",
    verb="adopt",
    never_adopted="no node ever adopted a neighbour's estimate of {part}",
    keeps_reports=False,
    has_local_observers=False,
)
RESILIENT = Rulebook(
    judge=ResilientJudge,
    invariant=lambda *run: invariants.invariant("convex-hull", invariants.convex_hull(*run)),
    gallery=Resilient,
    block_form=DiagonalForm(),
    branches=SHARED_BRANCHES
    | {
        "list-filled": "a list that becomes full",
        "trim": "a trimmed list",
        "refreshed": "a listed neighbour that is fresher now",
        "heard-again": "a listed neighbour heard again at age ω",
        "eviction": "an entry that loses its place",
    }
    | LIE_BRANCHES,
    adoption_branch="trim",
    verb="trim",
    never_adopted="no list was ever full for {part}, so nothing was trimmed",
    keeps_reports=True,
    has_local_observers=True,
)
