"""Algorithm 2's tight age bound under delays, if enough messages arrive within their interval."""

from verified_dso.proving.kernel.logic import stated
from verified_dso.proving.kernel.terms import below, implies
from verified_dso.proving.theory.ages.network import arrival, delay, in_time, up
from verified_dso.proving.theory.names import At, degree, i, k, node, s, sender
from verified_dso.proving.theory.resilient.ages import spreading_by
from verified_dso.proving.theory.resilient.code import age, omega, regular, said_age, said_omega

_on_arrival = At(k=k + delay, n=arrival)
_truthful = (_on_arrival(said_omega) == omega(i=s)) & (
    omega(i=s) | (_on_arrival(said_age) == age(i=s) + delay)
)
_delivery = stated(
    "resilient-delayed-delivery",
    "model",
    "what a regular node sends over a link at step k is in the inbox at step k plus its delay, "
    "where `in_transit` has added 1 to its age at each step",
    implies(
        (k >= 0) & regular(i=s) & node(i) & (s != i) & up,
        ((delay >= 0) & below(arrival, degree(k=k + delay)))
        & (_on_arrival(sender) == s)
        & _truthful,
    ),
)
_spreading = spreading_by("delayed-", k + delay, arrival, [in_time, _delivery])
tight_bound, worst_age = _spreading.tight_bound, _spreading.worst_age
