"""Time signatures."""

import re

_SIGNS = {"c": (4, 4), "common": (4, 4), "common time": (4, 4), "cut time": (2, 2)}


def parse_metre(text: str) -> tuple[int, int]:
    """The two numbers of a metre such as `3/4`. Any other text raises a ValueError."""
    plain = text.strip().lower().replace("¾", "3/4")
    if plain in _SIGNS:
        return _SIGNS[plain]
    found = re.fullmatch(r"([1-9]\d{0,2}) ?/ ?(1|2|4|8|16|32|64)", plain)
    if not found:
        raise ValueError(f"{text[:20]!r} is no metre. Write one such as 4/4, 3/4 or 6/8")
    return int(found[1]), int(found[2])


def pulses_in_bar(metre: tuple[int, int]) -> int:
    """How often a foot taps in a bar, as `Song.pulse` has it: 3 in 3/4, 2 in 6/8 and 4 in 2/2."""
    count, unit = metre
    return count // 3 if unit == 8 and count % 3 == 0 else count * max(4 // unit, 1)
