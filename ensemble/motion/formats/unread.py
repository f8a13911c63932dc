"""Formats that people bring and that are not read. Each is named, with how to export it."""

import re

from ensemble.errors import Code, EnsembleError
from ensemble.motion.content import Content
from ensemble.motion.formats.archive import Archive
from ensemble.motion.formats.format import Format
from ensemble.motion.options import ReadOptions

_AS_CSV = "Save its table as CSV, with the columns t, ax, ay and az."
_HEALTH = ("an export of Apple Health", "It has no raw movement. Record with Sensor Logger.")
_BY_START = {
    rb"SQLite format 3": (
        "a database, such as ActiGraph's .agd",
        "In ActiLife, export the epochs as CSV for Day, or use the .gt3x.",
    ),
    rb".{8}\.FIT": ("a Garmin FIT file", f"Convert it with Garmin's FitCSVTool. {_AS_CSV}"),
    rb"0 {7}.{160}\d\d\.\d\d\.\d\d": ("an EDF file", "Export it as text with EDFbrowser."),
    rb"MATLAB \d": ("a MATLAB file", f"Use writetable in MATLAB. {_AS_CSV}"),
    rb"\x89HDF": ("an HDF5 file", _AS_CSV),
    rb"PAR1": ("a Parquet file", _AS_CSV),
    rb"\x93NUMPY": ("a NumPy file", _AS_CSV),
    rb"Obj\x01": (
        "an Avro file, as from an EmbracePlus",
        "Convert it to CSV with Empatica's script.",
    ),
    rb"RIFF.{4}WAVE": ("a WAV file", "If it is from an Axivity, use the .cwa."),
    rb"%PDF": ("a PDF", "Export the numbers themselves, as CSV."),
    rb"7z\xbc\xaf|Rar!|BZh\d1AY|\xfd7zXZ": ("a packed file", "Unpack it first."),
    rb"<\?xml.{0,200}HealthData": _HEALTH,
}
_BY_SUFFIX = {
    r"\.(datx|dat|pal)": (
        "a raw file, such as activPAL's",
        "In PALanalysis or PALbatch, export the raw acceleration or the events as CSV.",
    ),
    r"\.omx": ("an Axivity .omx file", "In OmGui, choose Export Raw CSV."),
}
"""For binary files that have no mark at their start."""
_BY_MEMBER = {
    r"content\.xml": ("an OpenDocument file", "Save it as .xlsx or CSV."),
    r"xl/workbook\.bin": ("a binary Excel workbook", "Save it as .xlsx or CSV."),
    r"Index/Document\.iwa": ("a Numbers file", "In Numbers, export it to CSV."),
    r"word/document\.xml": ("a Word document", _AS_CSV),
    r"apple_health_export/.*": _HEALTH,
}


def refuse_unread_zip(archive: Archive) -> None:
    """Name a zip that is really a document of some program."""
    for pattern, known in _BY_MEMBER.items():
        if any(re.fullmatch(pattern, name) for name in archive.members):
            raise _refusal(archive.name, *known)


def _refuse(content: Content, _: ReadOptions) -> None:
    for start, known in _BY_START.items():
        if re.match(start, content.head, re.DOTALL):
            raise _refusal(content.name, *known)
    is_binary = re.search(rb"\x00{4}|[\x01-\x08]", content.head)
    for suffix, known in _BY_SUFFIX.items():
        if is_binary and re.search(f"{suffix}$", content.name.lower()):
            raise _refusal(content.name, *known)


def _refusal(name: str, kind: str, cure: str) -> EnsembleError:
    return EnsembleError(
        f"{name}: it is {kind}, which Ensemble does not read.", cure=cure, code=Code.WRONG_KIND
    )


FORMAT = Format(open=_refuse)
