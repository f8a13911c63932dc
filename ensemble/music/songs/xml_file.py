"""Opening a MusicXML file, plain or compressed, without trusting it."""

import html
import io
import re
import zipfile
import zlib
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ensemble.errors import Code
from ensemble.files import MB, find_encoding
from ensemble.music.songs.code_pages import decoded, find_code_page
from ensemble.music.songs.score import ScoreError

LARGEST = 20 * MB
MOST_TAGS = 1_000_000
MOST_MEMBERS = 100
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,80}encoding\s*=\s*["']([\w.-]{1,30})""")
_ROOT_FILE = re.compile(r"""full-path\s*=\s*(["'])(.{1,500}?)\1""")
_AMPERSAND = re.compile(r"&(?!(?:amp|lt|gt|quot|apos|#\w{1,8});)(\w{1,10};)?")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")
_CURE = "Export it again as MusicXML."


def is_xml(data: bytes) -> bool:
    """Whether the bytes are XML or a zip."""
    head = data[:400]
    text = head.decode(find_encoding(head), "ignore").lstrip("\ufeff \t\r\n")
    return data.startswith(b"PK\x03\x04") or text.startswith("<")


def read_xml(data: bytes) -> Element:
    """The root of the score."""
    text = _text(_unzipped(data) if data.startswith(b"PK") else data)
    # MusicXML needs neither, and they are how a small file unfolds into gigabytes.
    if "<!ENTITY" in text or "<!ATTLIST" in text:
        raise ScoreError(
            "it declares XML entities or attributes, which is not allowed.",
            cure=_CURE,
            code=Code.WRONG_KIND,
        )
    if text.count("<") > MOST_TAGS:
        raise ScoreError(
            f"it has over {MOST_TAGS:,} XML tags.", cure="Use a smaller piece.", code=Code.TOO_LARGE
        )
    if not re.search(r"<score-(part|time)wise", text):
        raise ScoreError(
            "it holds no MusicXML score.",
            cure="Use a MIDI, karaoke or MusicXML file.",
            code=Code.WRONG_KIND,
        )
    # Without its namespaces, a tag is found by its plain name.
    text = re.sub(r"""xmlns(:\w{1,20})?\s*=\s*("[^"<]*"|'[^'<]*')""", _short_namespace, text)
    try:
        return ElementTree.fromstring(text)
    except (ElementTree.ParseError, ValueError) as error:
        raise ScoreError(f"its XML is damaged ({error}).", cure=_CURE, code=Code.DAMAGED) from error


def _short_namespace(found: re.Match[str]) -> str:
    return f'xmlns{found[1]}="{found[1][1:]}"' if found[1] else ""


def _text(data: bytes) -> str:
    """XML as text, with the slips of hand editing put right."""
    text = _CONTROL.sub("", decoded(data, _encoding(data))).strip()
    return text if "<![CDATA[" in text else _AMPERSAND.sub(_escaped, text)


def _escaped(found: re.Match[str]) -> str:
    """A bare ampersand, or one of HTML's names for a letter, as XML has it."""
    return html.escape(html.unescape(found[0]))


def _encoding(data: bytes) -> str:
    """What the bytes show comes before what the file declares, which an editor leaves as it was."""
    if (marked := find_encoding(data[:2000])).startswith(("utf-16", "utf-32")):
        return marked
    shown, declared = find_code_page(data), _DECLARED.match(data)
    if shown == "utf-8" or not declared:
        return shown
    name = declared[1].decode().lower()
    if name.startswith("utf") or name in ("iso-8859-1", "punycode", "idna"):
        return "cp1252" if name == "iso-8859-1" else shown
    try:
        data.decode(name)
    except (LookupError, ValueError):
        return shown
    return name


def _unzipped(data: bytes) -> bytes:
    """The score that the container names, or where that is broken the largest that there is."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            if len(members) > MOST_MEMBERS:
                raise ScoreError(
                    f"it holds over {MOST_MEMBERS} files.",
                    cure="Unpack it, and choose one.",
                    code=Code.TOO_LARGE,
                )
            scores = [member for member in members if _may_be_score(member.filename)]
            if not scores:
                raise ScoreError(
                    "the zip holds no MusicXML score.",
                    cure="Unpack it, or export MusicXML.",
                    code=Code.WRONG_KIND,
                )
            named = _named_in_container(archive)
            return _member(archive, max(scores, key=lambda m: (m.filename == named, m.file_size)))
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError) as error:
        raise ScoreError("the zip is damaged or locked.", cure=_CURE, code=Code.DAMAGED) from error


def _may_be_score(name: str) -> bool:
    name = name.lower()
    return name.endswith((".xml", ".musicxml")) and not name.startswith(("meta-inf", "__macosx"))


def _named_in_container(archive: zipfile.ZipFile) -> str:
    try:
        container = _member(archive, archive.getinfo("META-INF/container.xml"))
    except (KeyError, zipfile.BadZipFile, zlib.error):
        return ""
    found = _ROOT_FILE.search(container[:10_000].decode(errors="replace"))
    return html.unescape(found[2]) if found else ""


def _member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    # Only these two are unpacked a piece at a time, whatever size the zip claims.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ScoreError(
            "the zip is packed in a way that MusicXML does not allow.",
            cure=_CURE,
            code=Code.WRONG_KIND,
        )
    if member.file_size > LARGEST:
        raise ScoreError(
            f"it unpacks to over {LARGEST / MB:g} MB.",
            cure="Use a smaller piece.",
            code=Code.TOO_LARGE,
        )
    with archive.open(member) as file:
        return file.read(LARGEST)
