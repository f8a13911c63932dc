"""What a session says of one player. docs/engineers/measures.md defines each measure."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ensemble.activities.progress.counting import movement_counts, moving, note_counts
from ensemble.motion.recording import Floats, Recording
from ensemble.motion.resample import resample
from ensemble.motion.tilt import HZ, angles
from ensemble.store.events import MissEvent, NoteEvent, RepetitionEvent, RoutineEvent
from ensemble.store.visits import Fields

_TOGETHER_S = 0.15
_TREMOR_BAND, _VOLUNTARY_BAND = (3.5, 12), (0.3, 2.5)
_TREMOR_WINDOW = round(2.5 * HZ)
_TREMOR_NEEDS_HZ = 40


def of_events(
    notes: Sequence[NoteEvent],
    misses: Sequence[MissEvent],
    whole: Sequence[RepetitionEvent],
    routines: Sequence[RoutineEvent],
) -> Fields:
    """The measures of a player's notes, misses, whole movements and routines."""
    timed = [note for note in notes if note_counts(note.plays)]
    # One movement along a harp plays many notes, and is one repetition.
    counts = Counter(note.gesture for note in timed)
    counts.update("reach" for movement in whole if movement_counts(movement.plays))
    steps = {"right": sum(r.right for r in routines), "steps": sum(r.steps for r in routines)}
    return {
        "repetitions": dict(sorted(counts.items())),
        "unrecognised": len(misses),
        "strength": round(float(np.mean([n.strength for n in notes])), 2) if notes else None,
        "timing": timing(timed),
        "reach": reach(whole),
        "routine": steps if routines else None,
    }


def of_motion(
    runs: Sequence[Recording], on_the_arm: Sequence[Recording], accents: Sequence[float]
) -> Fields:
    """The measures of a player's motion. Tilt and tremor hold only for the runs on the forearm."""
    frames = {run: resample(run, HZ) for run in runs if run.seconds >= 1}
    arm = [run for run in on_the_arm if run in frames]
    tilting = [frames[run] for run in arm if run.gravity]
    return {
        "worn_s": sum(len(acc) // HZ for acc in frames.values()),
        "active_s": sum(int(moving(acc).sum()) for acc in frames.values()),
        "tilt": tilt_range(np.concatenate(tilting)) if tilting else None,
        "tremor": tremor([frames[run] for run in arm if run.hz >= _TREMOR_NEEDS_HZ]),
        "smoothness": smoothness(runs, np.array(accents)),
    }


def reach(movements: Sequence[RepetitionEvent]) -> Fields | None:
    """How far the arm turned in its whole movements, and how often it passed its target."""
    degrees = [movement.degrees for movement in movements if movement.degrees]
    if not degrees:
        return None
    return {
        "usual_deg": round(float(np.median(degrees))),
        "furthest_deg": round(max(degrees)),
        "on_target": sum(movement.on_target for movement in movements),
    }


def tilt_range(acc: Floats) -> Fields:
    """The ranges of lift and turn, leaving out the furthest 1% each way."""
    lift, turn = (float(np.ptp(np.quantile(angle, [0.01, 0.99]))) for angle in angles(acc))
    return {"lift_deg": round(lift), "turn_deg": round(turn)}


def timing(notes: Sequence[NoteEvent]) -> Fields | None:
    """Accents against the beat that the player was given, before quantising. Positive is late."""
    timed = [(note, off_s) for note in notes if (off_s := _off_the_beat_s(note)) is not None]
    if len(timed) < 2:
        return None
    beat_s = np.array([60 / note.tempo for note, _ in timed])
    turns = np.exp(2j * np.pi * np.array([off_s for _, off_s in timed]) / beat_s)
    # A player who is near half a beat late is not now and then half a beat early.
    usual = turns.mean()
    off_s = (np.angle(usual) + np.angle(turns * np.conj(usual))) / (2 * np.pi) * beat_s
    clocks = [note.clock_s for note, _ in timed if isinstance(note.clock_s, float)]
    return {
        "n": len(timed),
        "mean_ms": round(1000 * float(off_s.mean()), 1),
        "sd_ms": round(1000 * float(off_s.std(ddof=1)), 1),
        "vector_length": round(float(abs(usual)), 2),
        "clock_ms": round(1000 * float(np.median(clocks)), 1) if clocks else None,
    }


def _off_the_beat_s(note: NoteEvent) -> float | None:
    """Version 1 of the store timed a note against its nearest step. Its slot shows which."""
    if note.off_s is None or note.period_s is None:
        return None
    beat_s, step_s = 60 / note.tempo, note.period_s
    if step_s > 0.99 * beat_s:
        return note.off_s
    if note.beat is None:
        return None
    after_beat_0_s = note.beat * beat_s - (note.sounds_at - note.moved_at)
    steps = round((after_beat_0_s - note.off_s) / step_s)
    return (note.off_s + steps * step_s) % beat_s


def together(own: Sequence[float], of_others: Sequence[float]) -> Fields | None:
    """How many accents fell with another player's, and how closely."""
    if not own or not of_others:
        return None
    accents, others = np.array(own), np.sort(of_others)
    after = np.searchsorted(others, accents)
    sides = others[np.clip([after - 1, after], 0, len(others) - 1)]
    apart = np.abs(sides - accents).min(axis=0)
    close = apart[apart < _TOGETHER_S]
    return {"n": len(close), "apart_ms": round(1000 * float(close.mean()))} if len(close) else None


def tremor(frames: Sequence[Floats]) -> Fields | None:
    """The size and rate of shaking, over the stretches in which the arm was otherwise at rest."""
    parts = [acc[: len(acc) // _TREMOR_WINDOW * _TREMOR_WINDOW] for acc in frames]
    windows = np.concatenate([np.zeros((0, 3)), *parts]).reshape(-1, _TREMOR_WINDOW, 3)
    if not len(windows):
        return None
    taper = np.hanning(_TREMOR_WINDOW)[:, None]
    spectra = np.fft.rfft((windows - windows.mean(axis=1, keepdims=True)) * taper, 500, axis=1)
    power = (np.abs(spectra) ** 2).sum(axis=2) * 2 / 500 / (taper**2).sum()
    hz = np.fft.rfftfreq(500, 1 / HZ)
    band, slow = ((hz >= low) & (hz <= high) for low, high in (_TREMOR_BAND, _VOLUNTARY_BAND))
    shaking, swaying = (np.sqrt(power[:, part].sum(axis=1)) for part in (band, slow))
    # The taper hides a window's edges, so a gesture there is looked for in the plain signal.
    drift = np.ptp(gaussian_filter1d(windows, 0.12 * HZ, axis=1), axis=1).max(axis=1) / 4
    resting = np.maximum(swaying, drift) < np.maximum(0.3, shaking / 2)
    if not resting.any():
        return None
    spectrum = power[resting][:, band].mean(axis=0)
    peaked = spectrum.max() > 6 * np.median(spectrum)
    return {
        "rms": round(float(np.median(shaking[resting])), 3),
        "hz": round(float(hz[band][spectrum.argmax()]), 1) if peaked else None,
        "seconds": round(resting.sum() * _TREMOR_WINDOW / HZ),
    }


def smoothness(runs: Sequence[Recording], accents: Floats) -> float | None:
    """The median spectral arc length of the gestures. It holds for a gyroscope's speed alone."""
    found = []
    for run in runs:
        for accent in accents[(accents > run.t[0]) & (accents < run.t[-1])]:
            if run.gyro is not None:
                begin, end = np.searchsorted(run.t, [accent - 0.75, accent + 0.75])
                speed = np.linalg.norm(run.gyro[begin:end], axis=1)
                at = np.arange(run.t[begin], run.t[end - 1], 1 / HZ)
                if len(at) > 10 and speed.max() > 20:
                    found.append(spectral_arc_length(np.interp(at, run.t[begin:end], speed)))
    return round(float(np.median(found)), 2) if found else None


def spectral_arc_length(speed: Floats) -> float:
    """SPARC, of Balasubramanian and others (2015), up to 10 Hz. Nearer to zero is smoother."""
    size = np.abs(np.fft.rfft(speed, 1024))[: 1024 * 10 // HZ]
    size = size[: np.flatnonzero(size >= 0.05 * size.max())[-1] + 2] / size.max()
    return -float(np.hypot(1 / (len(size) - 1), np.diff(size)).sum())
