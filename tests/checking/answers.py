"""The parts of a check's answer that tests assert on."""


def why(result):
    """The verdict, the kind of its reason, and what that is about."""
    return result.verdict, result.reason.kind, *result.reason.about


def notes(result):
    """What each kind of note is about."""
    return {getattr(note, "kind", ""): getattr(note, "about", ()) for note in result.notes}


def caveats(result):
    return [caveat.kind for caveat in result.caveats]
