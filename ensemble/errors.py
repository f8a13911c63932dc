"""The one error that users see, worded for a terminal and for a page."""

from collections.abc import Callable
from enum import StrEnum, auto
from typing import Self


class Code(StrEnum):
    """What kind of error it is, for a program to act on. The values are kept for good."""

    REFUSED = auto()
    """None of the others."""
    INVALID = auto()
    NOT_FOUND = auto()
    FORBIDDEN = auto()
    UNAVAILABLE = auto()
    WRONG_KIND = auto()
    DAMAGED = auto()
    UNCLEAR = auto()
    DATE_ORDER = auto()
    TOO_LITTLE = auto()
    TOO_LARGE = auto()
    TOO_NEW = auto()
    USAGE = auto()
    STOPPED = auto()
    FAILED = auto()


class EnsembleError(Exception):
    """Something that the user can put right: a cause, then a cure, on one line.

    `str(error)` is for a terminal, and `error.for_a_page` for the console. Only `terminal_cure`
    may name a flag or a command, and it is the same as `cure` unless it is given.
    """

    cure = ""
    terminal_cure = ""
    code = Code.REFUSED

    def __init__(
        self,
        *cause: object,
        cure: str = "",
        terminal_cure: str | None = None,
        code: Code | None = None,
    ) -> None:
        self.cure = cure
        self.terminal_cure = cure if terminal_cure is None else terminal_cure
        self.code = code or self.code
        # As released, `args` holds the whole line.
        super().__init__(*([_line(*cause, self.terminal_cure)] if self.terminal_cure else cause))

    @property
    def cause(self) -> str:
        """What went wrong."""
        return str(self).removesuffix(f" {self.terminal_cure}") if self.terminal_cure else str(self)

    @property
    def for_a_page(self) -> str:
        """The cause and the cure, for somebody who has no terminal."""
        return _line(self.cause, self.cure)

    def reworded(self, change: Callable[[str], str]) -> "EnsembleError":
        """The same error, with its cause changed and its cures kept."""
        return EnsembleError(
            change(self.cause), cure=self.cure, terminal_cure=self.terminal_cure, code=self.code
        )

    def after(self, context: str) -> "EnsembleError":
        """The same error, with words before its cause, such as the file that it is in."""
        return self.reworded(lambda cause: context + cause)

    def renamed(self, old: object, new: str) -> "EnsembleError":
        """The same error, with a file called by the name that the user knows."""
        return self.reworded(lambda cause: cause.replace(str(old), new))

    def packed(self) -> dict[str, str]:
        """The error as JSON values, for another process."""
        return {
            "code": self.code,
            "cause": self.cause,
            "cure": self.cure,
            "terminal_cure": self.terminal_cure,
        }

    @classmethod
    def unpacked(cls, parts: dict[str, str]) -> Self:
        """The error that another process has `packed`."""
        return cls(
            parts["cause"],
            cure=parts["cure"],
            terminal_cure=parts["terminal_cure"],
            code=Code(parts["code"]),
        )


class UsageError(EnsembleError):
    """A mistake in a command's own flags. Its line is for a terminal, as no page gives them."""

    code = Code.USAGE

    def __init__(self, line: str) -> None:
        super().__init__(line, cure="Start Ensemble again in the usual way.", terminal_cure="")

    @property
    def cause(self) -> str:
        """What a page can say of it."""
        return "Ensemble was started with a setting that it cannot use."

    def reworded(self, change: Callable[[str], str]) -> "UsageError":
        """The same error, with its line changed."""
        return UsageError(change(str(self)))


def _line(*sentences: object) -> str:
    return " ".join(str(sentence) for sentence in sentences if sentence)
