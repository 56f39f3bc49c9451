"""All of `prove --coq`."""

from collections.abc import Mapping

from verified_dso.proving.bounded.deciding import paper_of
from verified_dso.proving.exports.coq.development import Development, prelude
from verified_dso.proving.theorems import Theorem

__all__ = ["coq_project", "prelude"]


def coq_project(theorems: Mapping[str, Theorem]) -> tuple[dict[str, str], list[str]]:
    """The files by name, and the lemmas for which no proof was found."""
    claims = {f"{name} ({paper_of(name)})": theorem.results for name, theorem in theorems.items()}
    development = Development(claims)
    return development.files(), development.unproved
