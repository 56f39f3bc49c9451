"""A design as a header for C99 and C++. A user's text appears only escaped, inside strings."""

from collections.abc import Iterator

from verified_dso.designing.design import Design
from verified_dso.model.scenario import Scenario
from verified_dso.report.exports.design_arrays import FORMAT, Array, DesignArrays, is_identifier

_OPENING = """\
/* An observer design, written by `verified-dso design`.
 *
 * All is in the coordinates z, where x = T z. Each number is the double nearest to the exact one.
 * For single precision, define DSO_REAL as float first. An empty array is left out.
 */
#ifndef DSO_DESIGN_H
#define DSO_DESIGN_H

#ifndef DSO_REAL
#define DSO_REAL double
#endif
"""
_NODE_TYPE = """\
/* A node's own arrays, row after row. Those that it does not have are null. */
typedef struct {
    const char *name; /* UTF-8 */
    int outputs;      /* the rows of C, and the columns of L */
    int tracked;      /* the rows of L */
    const DSO_REAL *C, *L, *view, *localA, *localC, *localB;
} dso_node;
"""
_ROLES = ("C", "L", "view", "localA", "localC", "localB")


def c_header(scenario: Scenario, design: Design) -> bytes:
    return "\n".join(_lines(DesignArrays(scenario, design, is_identifier))).encode()


def is_c_header(content: bytes) -> bool:
    """Whether it is a design as `c_header` writes one, in this release or an earlier one."""
    return content.startswith(b"/* An observer design, written by `verified-dso design")


def _lines(arrays: DesignArrays) -> Iterator[str]:
    scenario = arrays.scenario
    yield _OPENING
    for name, value in {
        "FORMAT": FORMAT,
        "RESILIENT": scenario.scheme.tolerates_liars,
        "FAULTS": scenario.faults,
        "REFRESH": scenario.refresh,
        "NODES": len(scenario.nodes),
        "STATES": scenario.n,
        "SUBSTATES": len(arrays.shared["sizes"]),
        "INPUTS": 0 if scenario.B is None else scenario.B.ncols(),
        "MAX_OUTPUTS": max(C.nrows() for C in scenario.sensors),
    }.items():
        yield f"#define DSO_{name} {int(value)}"
    yield f"#ifndef DSO_MAX_DELAY\n#define DSO_MAX_DELAY {scenario.longest_delay}\n#endif\n"
    for name, array in arrays.shared.items():
        yield from _definition(name, array)
    rows = []
    for name, key, own in zip(scenario.nodes, arrays.keys, arrays.own, strict=True):
        present = {role: f"{role}_{key}" for role, array in own.items() if array.size}
        for role, identifier in present.items():
            yield from _definition(identifier, own[role])
        pointers = (f"&dso_{present[role]}[0][0]" if role in present else "0" for role in _ROLES)
        sizes = f"{len(own['C'])}, {len(own.get('L', ()))}"
        rows.append(f"    {{{_string(name)}, {sizes}, {', '.join(pointers)}}},")
    yield _NODE_TYPE
    yield "static const dso_node dso_nodes[DSO_NODES] = {"
    yield from rows
    yield "};\n\n#endif\n"


def _definition(name: str, array: Array) -> Iterator[str]:
    if not array.size:
        return
    kind = "int" if array.dtype.kind == "i" else "DSO_REAL"
    yield f"static const {kind} dso_{name}{''.join(f'[{size}]' for size in array.shape)} = {{"
    for row in array.tolist():
        yield f"    {{{', '.join(map(repr, row))}}}," if array.ndim == 2 else f"    {row},"
    yield "};\n"


def _string(text: str) -> str:
    """Octal escapes end after three digits, and leave no room for a trigraph."""
    plain = (chr(b) if 32 <= b < 127 and b not in b'"\\?' else f"\\{b:03o}" for b in text.encode())
    return f'"{"".join(plain)}"'
