"""Reading settings that people type, with errors that name the field and the cure."""

import difflib
import re
import tomllib
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from ensemble.errors import Code, EnsembleError
from ensemble.files import MB, decode, read_bytes

_TYPED = str.maketrans("\u00a0\u202f“”„‘’−", '  """\'\'-', "\u200b")
"""Turns a word processor's spaces, quotes and minus signs into plain ones."""


def word(text: object) -> object:
    """A name from a fixed list, however it was capitalised and spaced."""
    if not isinstance(text, str):
        return text
    plain = unicodedata.normalize("NFKC", text).strip(" .\t").lower()
    return re.sub(r"[\s-]+", "_", plain)


def one_of(value: object, known: Mapping[str, object] | tuple[str, ...]) -> str:
    """The known name that was meant."""
    name = word(value)
    if not isinstance(name, str) or name not in known:
        raise ValueError(f"{str(value)[:40]!r} is unknown. Use one of: {', '.join(known)}")
    return name


class Settings(BaseModel):
    """Frozen values with no unknown fields, since an unknown one is a typing mistake."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, str_strip_whitespace=True)

    @model_validator(mode="before")
    @classmethod
    def _known_fields(cls, given: object) -> object:
        if not isinstance(given, dict):
            return given
        fields = {str(word(name)): value for name, value in given.items()}
        for name in sorted(fields.keys() - cls.model_fields.keys()):
            close = difflib.get_close_matches(name, cls.model_fields, 1)
            cure = f"Did you mean {close[0]!r}?" if close else f"Use: {', '.join(cls.model_fields)}"
            raise ValueError(f"{name[:40]!r} is no setting. {cure}")
        return fields

    @classmethod
    def checked(cls, values: object, source: str) -> Self:
        """These values as settings, or an error that names `source` and the field."""
        try:
            return cls.model_validate(values)
        except ValidationError as errors:
            error = errors.errors()[0]
            place = " ".join(str(p + 1) if isinstance(p, int) else p[:40] for p in error["loc"])
            problem = error["msg"].removeprefix("Value error, ").replace("Input", "it")
            stop = "" if problem.endswith("?") else "."
            raise EnsembleError(
                ": ".join(filter(None, [source, place, problem + stop])), code=Code.INVALID
            ) from None

    def changed(self, changes: Mapping[str, object], source: str = "") -> Self:
        """A copy with these fields changed, and checked again."""
        return self.checked({**self.model_dump(), **changes}, source)


def read_toml(path: Path) -> dict[str, Any]:
    """A TOML file, even one whose quotes and spaces a word processor has prettified."""
    text = decode(read_bytes(path, MB), str(path))
    for attempt in (text, text.translate(_TYPED)):
        try:
            return tomllib.loads(attempt)
        except (ValueError, RecursionError) as error:
            problem = str(error)[:120]
    cure = "Text needs quotes, and a Windows path 'single' ones."
    raise EnsembleError(f"{path}: it is not TOML: {problem}.", cure=cure, code=Code.INVALID)
