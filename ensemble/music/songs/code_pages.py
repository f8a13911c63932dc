"""Which encoding a song's words are in, since a MIDI file does not say."""

import re
import unicodedata

_SAMPLE = 50_000
"""The bytes that are judged, on each side of the first that is not UTF-8."""
_RUSSIAN = "оеаинтсрвлкмдпуяыіь"
_KANA = "".join(map(chr, range(0x3041, 0x30FD)))
_LATIN = {
    "cp1252": "éèàáíóúñçäöüßãõêôâîûùìòëïåøæœ’‘“”¿¡…",
    "cp1250": "ąćęłńśźżčěřšžůőűăşţáéíóúýöü",
    "cp1254": "çğıöşü",
}
_OTHER = {
    "cp1251": _RUSSIAN,
    "koi8_r": _RUSSIAN,
    "cp1253": "αοιετνσςηυρπκμλάέίόή",
    "cp1255": "יוהלארתמבשנםעד",
    "cp932": _KANA,
    "euc_jp": _KANA,
    "gb18030": "的一是不了我你他在有人这来个们心爱天上中大小花月风好想说里到为情星亮",
    "big5": "的一是不了我你他在有人這來個們心愛天上中大小花月風好想說裡到為情星亮",
    "cp949": "이다는에가을를의아리나사고그내지하도어라요로서기은한",
}
"""Code pages, each with the commonest letters of its languages. The first wins a tie."""


def find_code_page(data: bytes) -> str:
    """UTF-8 if the bytes are that, or else the code page in which they look most like words."""
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        data = data[max(error.start - _SAMPLE, 0) : error.start + _SAMPLE]
    else:
        return "utf-8"
    # Accents mostly stand alone among plain letters, while other scripts come in runs.
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", data)]
    pages = _OTHER if sum(run for run in runs if run > 2) > 0.4 * sum(runs) else _LATIN
    return max(pages, key=lambda page: _likeness(data.decode(page, "replace"), pages[page]))


def decoded(data: bytes, code_page: str) -> str:
    """Text in one Unicode form."""
    text = data.decode(code_page, "replace").replace("\ufeff", "").replace("\0", "")
    return unicodedata.normalize("NFC", text)


def _likeness(text: str, common: str) -> float:
    """The share of common letters. Capitals count for less, and what is unreadable against."""
    letters = [c for c in text if not c.isascii()]
    worth = dict.fromkeys(common.upper(), 0.5) | dict.fromkeys(common, 1.0) | {"\ufffd": -2.0}
    if not letters:
        return 0.0
    share = sum(worth.get(c, 0.0) for c in letters) / len(letters)
    # A script with thousands of signs has few of them in its list, so each says more.
    return share * (1 if len(common.encode()) < 3 * len(common) or common == _KANA else 2.5)
