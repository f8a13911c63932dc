"""No page tells a therapist to give a flag."""

import pytest

from ensemble.console.wording import error_for_a_page, note_for_a_page

USUAL = "Use the file just as its app or device saved it."


@pytest.mark.parametrize(
    ("said", "shown"),
    [
        (
            "f: it has no time column. Give its rate with --hz.",
            f"f: it has no time column. {USUAL}",
        ),
        ("f: it holds an ECG. `ensemble pace measure` reads it.", f"f: it holds an ECG. {USUAL}"),
        (
            "f: no wearable measures so much. Check it, or give --unit.",
            "f: no wearable measures so much. Check it.",
        ),
        (
            "f: its dates are unclear. Give --date-order dmy or mdy.",
            "f: its dates are unclear. Choose Day first or Month first under Dates.",
        ),
        ("my --best. File.csv: it is empty. Copy it again.",) * 2,
    ],
)
def test_an_error_keeps_its_cause_and_has_a_cure_that_needs_no_terminal(said, shown):
    assert error_for_a_page(said) == shown


def test_a_note_only_loses_its_flag():
    assert note_for_a_page("It has 2 sources. --part names another.") == "It has 2 sources."


@pytest.mark.parametrize(
    ("step_s", "shown"), [(60, "a minute"), (30, "for each 30 seconds"), (1, "for each second")]
)
def test_a_note_about_a_day_has_no_unit_or_term_to_look_up(step_s, shown):
    said = f"The file holds one figure for each {step_s} s, so only its intensity is used."
    assert note_for_a_page(said) == (
        f"The file holds one figure {shown}, "
        "so it shows how active the wearer was, but not what they did."
    )
