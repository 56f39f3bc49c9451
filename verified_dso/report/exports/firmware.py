"""The C library for one node: as a folder with a design, and as the example `observer.c`."""

from pathlib import Path

from verified_dso.designing.design import Design
from verified_dso.model.scenario import Scenario
from verified_dso.report.exports.c_header import c_header

HEADER = "design.h"
SOURCES = tuple(Path(__file__).with_name("c") / name for name in ("dso.h", "dso.c", "harness.c"))
"""They are the same for every design."""

_WRITTEN_IN_C = ("freshness", "resilient")
_ONE_FILE = """\
/* Both algorithms in C, as a program that speaks the node protocol.
 *
 *   cc -O2 -o observer observer.c
 *   verified-dso check --algorithm freshness -- ./observer
 *   verified-dso check --algorithm resilient -- ./observer
 *
 * For single precision, build with -DREAL=float and check with --precision float32.
 *
 * To compile one design in, and check that it is the scenario's:
 *
 *   verified-dso design scenario.toml --export design.h
 *   cc -O2 -DDESIGN='"design.h"' -o observer observer.c
 *   verified-dso check --scenario scenario.toml -- ./observer
 *
 * This file is generated: it is dso.h, dso.c and harness.c, one after the other.
 * For a chip, `verified-dso design SCENARIO --firmware DIR` writes them apart.
 */
#ifdef REAL
#define DSO_REAL REAL
#endif
#ifdef DESIGN
#include DESIGN
#else
#define DSO_ANY_DESIGN
#endif
"""


def firmware_files(scenario: Scenario, design: Design) -> dict[str, bytes]:
    if scenario.algorithm not in _WRITTEN_IN_C:
        raise scenario.scheme.lacks("C library")
    sources = {source.name: source.read_bytes() for source in SOURCES}
    return {HEADER: c_header(scenario, design), **sources}


def in_one_file() -> str:
    """The text of `observer.c`. `make observer.c` renews the shipped copy."""
    texts = (source.read_text("utf-8").replace('#include "dso.h"\n', "") for source in SOURCES)
    return "\n".join([_ONE_FILE, *texts])
