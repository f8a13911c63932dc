"""Reads long sound files a block at a time."""

from collections.abc import Iterator

import numpy as np
import soundfile
import soxr

from ensemble.motion.recording import Singles


class Stream(soundfile.SoundFile):  # type: ignore[misc]
    """A sound file that is only read forward.

    soundfile seeks after every read where it can, and in an MP3 each seek leaves a glitch.
    """

    def seekable(self) -> bool:
        """Never."""
        return False

    def stereo(self, rate: int, frames: int) -> Iterator[Singles]:
        """Blocks of two channels at this rate, from `frames` of the file each."""
        converter = soxr.ResampleStream(self.samplerate, rate, 2)
        while len(block := self.read(frames, dtype="float32", always_2d=True)):
            sides = np.nan_to_num(block[:, [0, min(1, self.channels - 1)]]).clip(-1, 1)
            yield converter.resample_chunk(np.ascontiguousarray(sides))
