"""Renders commands to a WAV file, as fast as pyo can. Run it in a process that has no other server."""

import contextlib
import gc
import logging
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from ensemble.errors import EnsembleError
from ensemble.motion.recording import Singles
from ensemble.music.sounds import SOUND_FILES
from ensemble.sound.commands import CHANNELS, RATE, Mixing, Strike, Tone
from ensemble.sound.recorded import SOUNDS
from ensemble.sound.wav import Recorder, read_sound

_BLOCK = 256
_log = logging.getLogger(__name__)


def render(
    timeline: Sequence[tuple[float, Mixing]],
    seconds: float,
    path: Path,
    report: Callable[[float], None] | None = None,
    fade_s: float = 0.05,
    *,
    reverb: bool = True,
    mastered: bool = True,
) -> None:
    """Play each command at its time, for exactly this long. The same input gives the same file.

    Music that sets its own levels is not `mastered`, and so gets no make-up gain.
    """
    os.environ["PYO_GUI_WX"] = "0"
    with contextlib.redirect_stdout(sys.stderr):
        import pyo

        from ensemble.sound.mixer import Mixer
        from ensemble.sound.synthetic import render_synthetic

        synthetic = render_synthetic()
        server = pyo.Server(sr=RATE, nchnls=2, buffersize=_BLOCK, duplex=0, audio="manual")
        server.deactivateMidi()
        server.setGlobalSeed(1)
        server.boot().start()
    strikes = [command for _, command in timeline if isinstance(command, Strike)]
    channels = max([CHANNELS, *(strike.channel + 1 for strike in strikes)])
    mixer = Mixer(
        synthetic,
        RATE,
        _BLOCK,
        channels,
        tone=any(isinstance(c, Tone) for _, c in timeline),
        mastered=mastered,
    )
    if not reverb:
        mixer.reverb.stop()
    names = {strike.sound for strike in strikes}
    for problem in mixer.sampler.load([name for name in SOUNDS if name in names]).values():
        _log.warning("%s", problem)
    for name in {name for name in names if name.lower().endswith(SOUND_FILES)}:
        with contextlib.suppress(EnsembleError):  # a sound file that has since gone stays silent
            mixer.load(name, {None: read_sound(Path(name), RATE)})
    coming = sorted(timeline, key=lambda item: item[0])[::-1]
    total, recorder = round(seconds * RATE), Recorder(path, RATE)
    with contextlib.closing(recorder):
        for first in range(0, total, 200 * _BLOCK):
            blocks: list[Singles] = []
            while len(blocks) < 200 and mixer.frame < total:
                while coming and coming[-1][0] * RATE < mixer.frame + _BLOCK:
                    at, command = coming.pop()
                    mixer.order(command, round(at * RATE))
                mixer.before_block()
                server.process()
                blocks.append(mixer.last_block())
            frames = np.concatenate(blocks)[: total - first]
            left = total - first - np.arange(len(frames))
            recorder.write(
                frames * np.minimum(left / (fade_s * RATE), 1, dtype=np.float32)[:, None]
            )
            if report:
                report(first / total)
    server.stop()
    _KEPT.append((server, mixer))
    gc.freeze()


_KEPT: list[object] = []
"""pyo's objects can crash as they are freed, so they live as long as the process."""
