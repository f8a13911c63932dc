"""Makes a sound file small, in the one format that every phone and browser plays."""

from collections.abc import Callable
from pathlib import Path

import av
import numpy as np

from ensemble.files import writing
from ensemble.music.audio import open_audio
from ensemble.sound.commands import RATE

_BITS_A_SECOND = 128_000
"""It never varies, so that a player can seek to the exact place."""


def write_mp3(source: Path, out: Path, report: Callable[[float], None] | None = None) -> None:
    """Write the MP3 whole, or not at all. It takes about a megabyte for each minute."""
    audio, frames = open_audio(source), 0
    frames_if_wav = source.stat().st_size / 4 * RATE / audio.rate
    with writing(out) as file, av.open(file, "w", format="mp3") as container:
        stream = container.add_stream("libmp3lame", rate=RATE, layout="stereo")
        assert isinstance(stream, av.AudioStream)
        stream.codec_context.bit_rate = _BITS_A_SECOND
        for number, block in enumerate(filter(len, audio.stereo(RATE))):
            sides = np.ascontiguousarray(block.T, np.float32)
            frame = av.AudioFrame.from_ndarray(sides, format="fltp", layout="stereo")
            frame.sample_rate, frame.pts = RATE, frames
            container.mux(stream.encode(frame))
            frames += len(block)
            if report and number % 100 == 0:
                report(min(frames / frames_if_wav, 1))
        container.mux(stream.encode(None))
