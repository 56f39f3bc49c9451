"""A solver in a process of its own, so that it can be ended. One JSON request and reply a line.

It is run as a script, and imports nothing from the package.
"""

import json
import os
import signal
import sys
import threading
from queue import SimpleQueue

Reply = tuple[str, dict[str, str]]
"""The status, and for `sat` the model's constants. An irrational one comes as the solver has it."""


def _z3(text: str) -> Reply:
    import z3

    # The default solver's preprocessing and relevancy filter slow the unrollings down.
    if "Real" in text or "Int" in text:
        solver = z3.SimpleSolver(ctx=z3.Context())
        solver.set("relevancy", 0)
    else:
        solver = z3.SolverFor("QF_FD", ctx=z3.Context())
    solver.from_string(text)
    status = str(solver.check())
    if status != "sat":
        return status, {}
    model, values = solver.model(), {}
    for constant in model.decls():
        # The named subterms are in the model too, and printing them can take for ever.
        if constant.arity() == 0 and not constant.name().startswith("$"):
            value = model[constant]
            exact = z3.is_int_value(value) or z3.is_rational_value(value)
            values[constant.name()] = value.as_string() if exact else value.sexpr()
    return status, values


def _cvc5(text: str) -> Reply:
    import cvc5

    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("produce-models", "true")
    solver.setOption("incremental", "false")
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, text, "query")
    symbols = parser.getSymbolManager()
    while not (command := parser.nextCommand()).isNull():
        # cvc5 would abort on an answer that differs from the expected one.
        if command.getCommandName() not in ("check-sat", "set-info") and (
            complaint := command.invoke(solver, symbols)
        ):
            raise ValueError(complaint)
    answer = solver.checkSat()
    if not answer.isSat():
        return ("unsat" if answer.isUnsat() else "unknown"), {}
    values = {}
    for constant in symbols.getDeclaredTerms():
        if not constant.getSort().isFunction():
            value = solver.getValue(constant)
            values[str(constant)] = str(value.getRealValue() if value.isRealValue() else value)
    return "sat", values


def _read(requests: SimpleQueue[str]) -> None:
    """Ends the process with its input, even in mid-query, so that it never outlives its parent."""
    for line in sys.stdin:
        requests.put(line)
    os._exit(0)


def _serve(solver: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    requests: SimpleQueue[str] = SimpleQueue()
    threading.Thread(target=_read, args=(requests,), daemon=True).start()
    while True:
        text = json.loads(requests.get())
        try:
            reply = {"z3": _z3, "cvc5": _cvc5}[solver](text)
        except Exception as error:
            reply = f"{solver} failed: {error}", {}
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    _serve(sys.argv[1])
