"""A notice: something that the therapist is told, as a code with its values and in words."""

import msgspec

from ensemble.errors import EnsembleError


class Notice(msgspec.Struct, frozen=True):
    """A program goes by `code` and `values`. The words may change."""

    code: str
    text: str
    """For a terminal."""
    plain: str
    """For the therapist's pages, which use no device's id and no engineer's word."""
    values: dict[str, object]


def notice(code: str, text: str, plain: str = "", /, **values: object) -> Notice:
    """A notice whose text also serves the pages, unless plainer words are given."""
    return Notice(code, text, plain or text, msgspec.to_builtins(values, enc_hook=float))


def failure(error: EnsembleError, before: str = "", after: str = "") -> Notice:
    """An error that no request is waiting for, with what goes before and after it."""
    text, plain = (f"{before} {words} {after}".strip() for words in (error, error.for_a_page))
    return notice("error", text, plain, error=error.code)
