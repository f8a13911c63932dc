"""Turns what a command says into what a page can say, since a page has no flags to give."""

import re

_FOR_A_TERMINAL = re.compile(r"(?<![^\s(])--[a-z]|`")
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z`-])")
_OTHER_WAY = re.compile(r",? (?:or|and) (?:give )?(?:the rate with )?--[a-z-]+\.$")
_ON_THE_PAGE = {"Give --date-order": "Choose Day first or Month first under Dates."}
_PLAINER = {
    r"one figure for each 60 s": "one figure a minute",
    r"each 60 s\b": "each minute",
    r"(each [\d.]+) s\b": r"\1 seconds",
    r"each 1 seconds": "each second",
    r"only its intensity is used": "it shows how active the wearer was, but not what they did",
    r"from which intensity is estimated": "from which Ensemble estimates how active the wearer was",
}
_USUAL_CURE = "Use the file just as its app or device saved it."


def note_for_a_page(text: str) -> str:
    """The text in everyday words, less what only somebody at a terminal could follow."""
    for words, plainer in _PLAINER.items():
        text = re.sub(words, plainer, text)
    return _without_flags(text)


def _without_flags(text: str) -> str:
    first, *others = _SENTENCE_END.split(text)
    reworded = (_reworded(sentence) for sentence in others)
    return " ".join([first, *(s for s in reworded if not _FOR_A_TERMINAL.search(s))])


def error_for_a_page(text: str) -> str:
    """The same for an error, which is never left without a cure."""
    kept = _without_flags(text)
    return f"{kept} {_USUAL_CURE}" if kept != text and not _SENTENCE_END.search(kept) else kept


def _reworded(sentence: str) -> str:
    for start, cure in _ON_THE_PAGE.items():
        if sentence.startswith(start):
            return cure
    return _OTHER_WAY.sub(".", sentence)
