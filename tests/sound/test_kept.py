"""The synthetic sounds, kept on the disk."""

import subprocess
import sys

SUMMARY = """
import sys, pathlib
from ensemble.sound.kept import kept_synthetic
waves = kept_synthetic(pathlib.Path(sys.argv[1]))
print([(name, pitch, float(wave.sum())) for name, own in waves.items() for pitch, wave in own.items()])
"""


def test_kept_sounds_are_the_same_and_a_damaged_file_is_made_again(tmp_path):
    def summary():
        command = [sys.executable, "-c", SUMMARY, tmp_path / "kept"]
        return subprocess.check_output(command).splitlines()[-1]

    made = summary()
    (file,) = (tmp_path / "kept").iterdir()
    written = file.stat()
    assert (summary(), file.stat().st_mtime_ns) == (made, written.st_mtime_ns)
    file.write_bytes(file.read_bytes()[:5000])
    assert (summary(), file.stat().st_size) == (made, written.st_size)
