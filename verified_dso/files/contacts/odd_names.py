"""Names in a network file that may be no nodes, or two spellings of one."""

import re
import unicodedata
from collections import defaultdict

from verified_dso.files.contacts.trace import ContactTrace
from verified_dso.files.text.inventory import Question
from verified_dso.model.wording import quoted

_MISSING = re.compile(r"(?i)nan|#?n/a|null|none|unknown|[-–—?]++|#[A-Z/0]+[!?]")
_EVERYONE = re.compile(
    r"(?i)[<(\[]?(?:(?:broad|multi|b|m)cast.*|all(?:[ _-]?nodes)?|any|everyone)[>)\]]?|\*|-1"
    r"|(?:0x)?f{4,}|ff(?:[:-]ff){3,}|ff02::\w+|(?:[0-9]+\.){3}255|65535|4294967295"
)
_BETWEEN_NAMES = re.compile(r"[,;|&+\s]+")
_MOST_LISTED = 30


def require_real_nodes(trace: ContactTrace, names: list[str]) -> None:
    """Taken as a node, `Broadcast` or `-` would relay between all that name it."""
    if not trace.senders:
        return
    receivers = [name for name in names if name not in trace.senders]
    lists = [name for name in receivers if _is_list(name, trace.names)]
    everyone = list(filter(_EVERYONE.fullmatch, receivers))
    missing = list(filter(_MISSING.fullmatch, names))
    choices = [names]
    if lists:
        doubt = f"{quoted(lists[0])} may be several receivers; if so, write a row for each"
    elif everyone:
        doubt = (
            f"{quoted(everyone[0])} may stand for whoever heard, and a row with it names no "
            "receiver; if so, write a row for each reception"
        )
    elif missing:
        doubt = f"{quoted(missing[0])} may mark a missing name"
        choices.insert(0, [name for name in names if name not in missing])
    else:
        return
    question = f"{trace.name}: {doubt}. Otherwise `nodes` must list the nodes to keep"
    raise Question(question, "nodes", choices if len(names) <= _MOST_LISTED else [])


def _is_list(name: str, names: set[str]) -> bool:
    """`2,3` among the nodes 1, 2 and 3, but not `Camp 3` or the grid point `(2, 3)`."""
    parts = [it.strip("'\"") for it in _BETWEEN_NAMES.split(name.strip("[]{}"))]
    if len(parts) < 2:
        return False
    is_known = [part in names for part in parts]
    are_numbers = all(map(str.isdigit, parts)) and any(map(str.isdigit, names))
    is_spaced = not re.search("[,;|]", name)
    return are_numbers or (all(is_known) if is_spaced else any(is_known))


def note_odd_names(trace: ContactTrace) -> None:
    words = sorted(name for name in trace.names if not name.isascii() or not name.isdigit())
    missing = [name for name in words if _MISSING.fullmatch(name)]
    odd = missing or words * (len(words) == 1 and len(trace.names) > 3)
    if odd and not (missing and trace.senders):
        trace.note(
            f"{quoted(odd[0])} is unlike the other names, but is taken as a node.", "odd-name"
        )
    spellings = defaultdict(list)
    for name in trace.names:
        plain = unicodedata.normalize("NFKC", name).casefold()
        spellings[re.sub(r"^[+0]+(?=[0-9])|(?<=[0-9])\.0+$|\.$", "", plain)].append(name)
    if alike := min((sorted(names) for names in spellings.values() if len(names) > 1), default=[]):
        trace.note(
            f"names that differ in case, width, zeros or a full stop, such as "
            f"{quoted(alike[0])} and {quoted(alike[1])}, are different nodes.",
            "similar-names",
        )
