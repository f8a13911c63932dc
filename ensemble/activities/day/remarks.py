"""What is said of how a day's file was read."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Remark:
    """One thing to know of a reading, with a code, in a page's words and in a terminal's."""

    code: str
    text: str
    terminal_text: str


def intensity_only(code: str, why: str, terminal_why: str | None = None) -> Remark:
    """The file cannot show activities, for this reason."""
    return Remark(
        code,
        f"The file {why}, so it shows how active the wearer was, but not what they did.",
        terminal_text=f"The file {terminal_why or why}, so only its intensity is used.",
    )


def estimated(code: str, what: str, terminal_what: str | None = None) -> Remark:
    """The file holds this in place of intensity."""
    return Remark(
        code,
        f"The file holds {what}, from which Ensemble estimates how active the wearer was.",
        terminal_text=f"The file holds {terminal_what or what}, from which intensity is estimated.",
    )


def each(step_s: float) -> str:
    """An epoch's length in everyday words."""
    return {1.0: "each second", 60.0: "each minute"}.get(
        round(step_s, 3), f"each {step_s:g} seconds"
    )
