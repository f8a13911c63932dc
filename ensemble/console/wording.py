"""Turns what a command says into what a page can say, since a page has no flags to give."""

import re

_FOR_A_TERMINAL = re.compile(r"(?<![^\s(])--[a-z]|`")
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z`-])")
_OTHER_WAY = re.compile(r",? (?:or|and) (?:give )?(?:the rate with )?--[a-z-]+\.$")
_ON_THE_PAGE = {"Give --date-order": "Choose Day first or Month first under Dates."}
_USUAL_CURE = "Use the file just as its app or device saved it."


def note_for_a_page(text: str) -> str:
    """The text, less any sentence that only somebody at a terminal could follow."""
    first, *others = _SENTENCE_END.split(text)
    reworded = (_reworded(sentence) for sentence in others)
    return " ".join([first, *(s for s in reworded if not _FOR_A_TERMINAL.search(s))])


def error_for_a_page(text: str) -> str:
    """The same for an error, which is never left without a cure."""
    kept = note_for_a_page(text)
    return f"{kept} {_USUAL_CURE}" if kept != text and not _SENTENCE_END.search(kept) else kept


def _reworded(sentence: str) -> str:
    for start, cure in _ON_THE_PAGE.items():
        if sentence.startswith(start):
            return cure
    return _OTHER_WAY.sub(".", sentence)
