"""This computer's remembered choices."""

import pytest

from ensemble.errors import EnsembleError
from ensemble.files import home
from ensemble.store.preferences import FILE, Chosen, Preferences


def test_choices_are_remembered_and_two_rooms_keep_each_others():
    one, other = Preferences(), Preferences()
    assert (one.chosen, one.notice, (home() / FILE).exists()) == (Chosen(), "", False)
    one.change(audio='Zoë\'s "speaker"', bluetooth={"AA:BB": "Polar H10"})
    other.change(song_folder="C:\\Users\\Zoë\\Music")
    assert Preferences().chosen == Chosen(
        audio='Zoë\'s "speaker"',
        bluetooth={"AA:BB": "Polar H10"},
        song_folder="C:\\Users\\Zoë\\Music",
    )
    with pytest.raises(EnsembleError, match="osc_port"):
        one.change(osc_port=70_000)


def test_a_flag_overrides_a_choice_and_does_not_change_it():
    Preferences().change(audio="Speakers", lan=True)
    flagged = Preferences(["audio"])
    assert flagged.at_start == Chosen(lan=True)
    flagged.change(midi="Piano")
    assert Preferences().at_start == Chosen(audio="Speakers", lan=True, midi="Piano")


@pytest.mark.parametrize(
    ("content", "cause", "midi"),
    [
        (b"", "is damaged", ""),
        (b'version = 1\nmidi = "Pia', "is damaged", ""),
        (b"\xff\x00\x81" * 50, "is damaged", ""),
        (b'version = 2\nmidi = "Piano"', "A newer Ensemble", ""),
        (b'version = 1\nmidi = "Piano"\nlan = 7', "a mistake in lan", "Piano"),
    ],
)
def test_a_damaged_file_gives_a_notice_and_is_kept(content, cause, midi):
    (home() / FILE).write_bytes(content)
    preferences = Preferences()
    assert cause in preferences.notice
    assert preferences.chosen == Chosen(midi=midi)
    preferences.change(audio="Speakers")
    assert (home() / "preferences-unread-1.toml").read_bytes() == content
    assert (Preferences().chosen, Preferences().notice) == (Chosen(midi=midi, audio="Speakers"), "")
