"""The order in which written bars are played: repeats, voltas, D.C., D.S., coda and fine."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from ensemble.music.songs.score import check_size

_IN_WORDS = {
    "dacapo": r"\bd\.\s?c\b|\bda capo\b|^dc( al .*)?$",
    "dalsegno": r"\bd\.\s?s\b|\bdal segno\b|^ds( al .*)?$",
    "tocoda": r"^(to|al) coda\b",
    "coda": r"^coda\W*$",
    "fine": r"^fine?\W*$",
    "segno": r"^segno$",
}
"""Signs by their names in MusicXML's `sound`, and as they are written out."""


@dataclass
class Signs:
    """What one bar says about where to go."""

    opens: bool = False
    times: int = 0
    """How often the section that this bar closes is played."""
    volta: set[int] = field(default_factory=set)
    """The passes on which it is played, if not on all."""
    marks: set[str] = field(default_factory=set)


def read_signs(bars: Iterable[Sequence[Element]]) -> list[Signs]:
    """The signs of each bar, from its measure in every part."""
    found = []
    volta: set[int] = set()
    for measures in bars:
        signs, volta_ends = Signs(), False
        for element in (element for measure in measures for element in measure.iter()):
            if element.tag == "repeat" and element.get("direction") == "forward":
                signs.opens = True
            elif element.tag == "repeat":
                signs.times = max([*_numbers(element.get("times", ""))[:1], 0]) or 2
            elif element.tag == "ending" and element.get("type") == "start":
                volta = set(_numbers(element.get("number") or element.text or ""))
            elif element.tag == "ending":
                volta_ends = True
            else:
                signs.marks |= _marks(element)
        signs.volta = volta
        if volta_ends or signs.times:
            volta = set()
        found.append(signs)
    _mend_voltas(found)
    return found


def playing_order(bars: Sequence[Signs]) -> list[int]:
    """The bars' indexes as they are played. After D.C. or D.S. no repeat is taken again."""
    leave, coda = _way_to_coda(bars)
    segno = next((n for n, bar in enumerate(bars) if "segno" in bar.marks), 0)
    passes = _passes(bars)
    order: list[int] = []
    taken: Counter[int] = Counter()
    at, start, turn, jumped = 0, 0, 1, False
    while at < len(bars):
        bar = bars[at]
        after_voltas = at > 0 and bool(bars[at - 1].volta) and not bar.volta
        if (bar.opens or after_voltas) and at != start and not bar.volta:
            start, turn = at, 1
        if bar.volta and (passes[at] if jumped else turn) not in bar.volta:
            at += 1
            continue
        order.append(at)
        check_size(bars=len(order))
        if jumped and "fine" in bar.marks:
            break
        repeats = len(bar.volta) if bar.volta else bar.times - 1
        is_last_pass = bool(bar.volta) and turn >= passes[at] > 1
        if jumped and at == leave:
            at, start, turn, jumped, leave = coda, coda, 1, False, -1
        elif bar.times and not jumped and taken[at] < repeats and not is_last_pass:
            taken[at] += 1
            at, turn = start, turn + 1
        elif bar.marks & {"dacapo", "dalsegno"} and order.count(at) == taken[at] + 1 and not jumped:
            at, jumped = segno if "dalsegno" in bar.marks else 0, True
        else:
            at += 1
            if bar.times and not bar.volta:
                start, turn = at, 1
    return order


def _numbers(text: str) -> list[int]:
    """The numbers in `1, 2` or `1-3`."""
    ranges = re.findall(r"(\d{1,4})(?:\.?\s?-\s?(\d{1,2}))?", text[:50])
    return [n for first, last in ranges for n in range(int(first), int(last or first) + 1)]


def _marks(element: Element) -> set[str]:
    if element.tag == "sound":
        return {name for name in _IN_WORDS if element.get(name, "no") != "no"}
    if element.tag == "words":
        words = (element.text or "").strip().lower()
        return {name for name, pattern in _IN_WORDS.items() if re.search(pattern, words)}
    return {element.tag} & {"segno", "coda"}


def _mend_voltas(bars: list[Signs]) -> None:
    """Stretch a bracket that was drawn too short up to its repeat sign, and drop a stray one."""
    first = None
    for number, bar in enumerate(bars):
        if bar.volta:
            first = number if 1 in bar.volta else None
        elif bar.opens:
            first = None
        if bar.times and first is not None:
            if any(later.volta for later in bars[number + 1 : number + 2]):
                for inside in bars[first : number + 1]:
                    inside.volta = bars[first].volta
            first = None
    for group in _volta_groups(bars):
        if not any(bars[number].times for number in group):
            for number in group:
                bars[number].volta = set()
        else:
            _number_voltas([bars[number] for number in group])


def _number_voltas(group: list[Signs]) -> None:
    """Give each pass one bracket, where they are numbered 1 and 3, or 1 and 1."""
    brackets: list[list[Signs]] = [[]]
    for bar in group:
        brackets[-1].append(bar)
        if bar.times:
            brackets.append([])
    if len(brackets) == 2 and brackets[1]:
        last = max(max(brackets[0][0].volta) + 1, min(brackets[1][0].volta))
        for bracket, passes in zip(brackets, (set(range(1, last)), {last}), strict=True):
            for bar in bracket:
                bar.volta = passes


def _volta_groups(bars: Sequence[Signs]) -> list[list[int]]:
    groups: list[list[int]] = []
    for number, bar in enumerate(bars):
        if bar.volta and groups and groups[-1][-1] == number - 1:
            groups[-1].append(number)
        elif bar.volta:
            groups.append([number])
    return groups


def _passes(bars: Sequence[Signs]) -> dict[int, int]:
    """For each bar under a volta, the number of its section's last pass."""
    passes: dict[int, int] = {}
    for group in _volta_groups(bars):
        last = max(max(bars[number].volta) for number in group)
        # Where the last bracket also goes back, the last pass has no bracket of its own.
        passes |= dict.fromkeys(group, last + bool(bars[group[-1]].times and last == 1))
    return passes


def _way_to_coda(bars: Sequence[Signs]) -> tuple[int, int]:
    """The bar after which to leave, and the coda's first. Often one sign stands for both."""
    signed = [n for n, bar in enumerate(bars) if bar.marks & {"coda", "tocoda"}]
    jumps = [n for n, bar in enumerate(bars) if bar.marks & {"dacapo", "dalsegno"}]
    if not signed or not jumps or signed[0] > jumps[-1]:
        return -1, -1
    leave = next((n for n in signed if "tocoda" in bars[n].marks), signed[0])
    return leave, next((n for n in signed if n > jumps[-1]), jumps[-1] + 1)
