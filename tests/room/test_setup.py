"""Set-up files."""

import pytest

from ensemble import EnsembleError
from ensemble.room.score import open_score
from ensemble.room.setup import read_setup, write_setup

SETUP = 'tempo = 90\nkey = "f#"\ngrid = "1/16"\n[[players]]\nname = "Zoë"\ninstrument = "Bells"\n[players.sounds]\n"Flick Up" = "snare"\nforward = "bark.wav"\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_setup_reads_as_typed_and_survives_saving(tmp_path, encoding):
    (tmp_path / "s.toml").write_text(SETUP.replace('"Bells"', "“Bells”"), encoding, newline="\r\n")
    setup = read_setup(tmp_path / "s.toml")
    first = setup.players[0]
    assert (setup.key, setup.grid, first.name, first.instrument) == (
        "F#",
        "sixteenths",
        "Zoë",
        "bells",
    )
    assert first.sounds == {"flick_up": "snare", "forward": str(tmp_path / "bark.wav")}
    write_setup(setup, tmp_path / "kept/s.toml")
    assert read_setup(tmp_path / "kept/s.toml") == setup
    with pytest.raises(EnsembleError, match="no such sound file"):
        open_score(setup)
