"""Draws names with MicroPython's own font, which has ASCII alone, by adding the accents to it."""

WIDTH, HEIGHT = 8, 13
_TOP = 3
"""The rows above a capital, for its accent. Two more lie below the font's eight."""

# Each accent: its combining character, its letters, their plain forms, and two rows of pixels.
_ABOVE = (
    ("\u0300", "àèìòùỳÀÈÌÒÙỲ", "aeiouyAEIOUY", (0x30, 0x18)),
    ("\u0301", "áéíóúýćĺńŕśźÁÉÍÓÚÝĆĹŃŔŚŹ", "aeiouyclnrszAEIOUYCLNRSZ", (0x0C, 0x18)),
    ("\u0302", "âêîôûĉĝĥĵŝŵŷÂÊÎÔÛĈĜĤĴŜŴŶ", "aeioucghjswyAEIOUCGHJSWY", (0x18, 0x66)),
    ("\u0303", "ãñõĩũẽỹÃÑÕĨŨẼỸ", "anoiueyANOIUEY", (0x32, 0x4C)),
    ("\u0304", "āēīōūĀĒĪŌŪ", "aeiouAEIOU", (0x00, 0x7E)),
    ("\u0306", "ăĕğĭŏŭĂĔĞĬŎŬ", "aegiouAEGIOU", (0x42, 0x3C)),
    ("\u0307", "ċėġżĊĖĠŻİ", "cegzCEGZI", (0x00, 0x18)),
    ("\u0308", "äëïöüÿÄËÏÖÜŸ", "aeiouyAEIOUY", (0x00, 0x66)),
    ("\u030a", "åůÅŮ", "auAU", (0x18, 0x18)),
    ("\u030b", "őűŐŰ", "ouOU", (0x36, 0x6C)),
    ("\u030c", "čďěľňřšťžČĎĚĽŇŘŠŤŽ", "cdelnrstzCDELNRSTZ", (0x66, 0x18)),
)
_BELOW = (
    ("\u0326", "șțȘȚ", "stST", (0x18, 0x30)),
    ("\u0327", "çģķļņşţÇĢĶĻŅŞŢ", "cgklnstCGKLNST", (0x0C, 0x38)),
    ("\u0328", "ąęįųĄĘĮŲ", "aeiuAEIU", (0x0C, 0x06)),
)
_STRUCK = (("", "øłØŁ", "olOL", ()),)
_SHORT = "acegijnorsuwyz"
# What is written with plainer letters instead.
_PLAINER = (
    ("ảạấầẩẫậắằẳẵặ", "a"),
    ("ẻẹếềểễệ", "e"),
    ("ỉịı", "i"),
    ("ỏọốồổỗộơớờởỡợ", "o"),
    ("ủụưứừửữự", "u"),
    ("ỷỵ", "y"),
    ("đð", "d"),
    ("ĐÐ", "D"),
    ("ß", "ss"),
    ("æ", "ae"),
    ("Æ", "Ae"),
    ("œ", "oe"),
    ("Œ", "Oe"),
    ("þ", "th"),
    ("Þ", "Th"),
    ("‘’ʻ", "'"),
    ("–—", "-"),
    ("\u00a0", " "),
)
_ACCENTS = _ABOVE + _BELOW + _STRUCK
_ACCENTED = "".join(accent[1] for accent in _ACCENTS)


def drawable(text: str) -> str:
    """The text with one character for each cell, and `?` for a letter of another script."""
    cells = ""
    for letter in text:
        if " " <= letter <= "~" or letter in _ACCENTED:
            cells += letter
        elif 0x300 <= ord(letter) < 0x370:
            cells = cells[:-1] + _combined(cells[-1:], letter)
        else:
            cells += next((plain for letters, plain in _PLAINER if letter in letters), "?")
    return cells


def draw(canvas: object, letter: str, left: int) -> None:
    """Draw one drawable character on a FrameBuffer of one bit."""
    if letter <= "~":
        canvas.text(letter, left, _TOP, 1)
        return
    accent = next(accent for accent in _ACCENTS if letter in accent[1])
    _, letters, plains, rows = accent
    plain = plains[letters.index(letter)]
    canvas.text(plain, left, _TOP, 1)
    if accent in _STRUCK:
        canvas.line(left, _TOP + 6, left + 6, _TOP + 1, 1)
        return
    top = _TOP + 7 if accent in _BELOW else _TOP - 1 if plain in _SHORT else 0
    if accent in _ABOVE and plain in "ij":
        canvas.fill_rect(left, _TOP, WIDTH, 2, 0)
    for y, bits in enumerate(rows):
        for x in range(WIDTH):
            canvas.pixel(left + x, top + y, bits >> (7 - x) & 1)


def _combined(plain: str, mark: str) -> str:
    """A letter with the accent that was typed after it, or else without."""
    for combining, letters, plains, _ in _ACCENTS:
        if plain and mark == combining and plain in plains:
            return letters[plains.index(plain)]
    return plain
