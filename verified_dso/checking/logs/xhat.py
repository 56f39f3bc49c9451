"""Where a log has x̂ beside z, it must be T z: x̂ is what a controller uses."""

from collections.abc import Iterator
from dataclasses import replace

from verified_dso.checking.conformance.failure import CheckFailure, wrong_xhat
from verified_dso.checking.conformance.judgement import Judgement
from verified_dso.checking.logs.own_design import OwnDesign
from verified_dso.checking.rounding.enclosures import Enclosure, RoundedMap
from verified_dso.files.logs.digits import Group, Loss, loss_in, own_loss, shared_loss
from verified_dso.files.logs.records import Log
from verified_dso.model.numbers import to_float


def first_wrong_xhat(own: OwnDesign, log: Log, run: Judgement) -> CheckFailure | None:
    """It may be logged with the state before its step, or throughout with the one after."""
    failure = next(_failures(own, log, run, ahead=0), None)
    later = (log.states.get((k + 1, node)) for k, node in log.xhat)
    is_ahead = failure is not None and any(record and record.estimate for record in later)
    return None if is_ahead and not any(_failures(own, log, run, ahead=1)) else failure


def _failures(own: OwnDesign, log: Log, run: Judgement, ahead: int) -> Iterator[CheckFailure]:
    files, allowance = log.printings.values(), run.rounded.allowance

    def widest(group: Group, stated: Loss) -> Loss:
        """The steps may have fitted exactly, and a number have been cut all the same."""
        return stated if stated.digits else own_loss(files, group) or shared_loss(files)

    T = own.design.coordinates.T if own.given is None else own.given
    rows = [list(map(to_float, row)) for row in T.tolist()]
    lost = widest("design", allowance.T) if "T" in log.matrices else Loss()
    lost = replace(lost, quantum=allowance.precision.quantum)
    slack = tuple(tuple(to_float(lost.of(entry)) for entry in row) for row in rows)
    to_plant = RoundedMap(rows, allowance.precision, run.rounded.roundings, slack)
    printed = loss_in(text for file in files for text in file.xhat)
    printed = replace(printed, single=any(file.is_xhat_single for file in files))
    z_loss = widest("estimates", allowance.estimates)
    for (k, node), xhat in sorted(log.xhat.items()):
        record = log.states.get((k + ahead, node))
        if record is not None and record.estimate:
            allowed = to_plant @ Enclosure.of(record.estimate, z_loss)
            if failure := wrong_xhat(k, node, allowed, Enclosure.of(xhat, printed), xhat):
                yield failure
