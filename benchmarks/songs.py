"""How well songs are read: `python -m benchmarks.songs`, or with the names of some measures.

music21 is the reference, and its corpus gives songs that the readers were not written against.
"""

import io
import random
import sys
import time
import warnings
from dataclasses import replace
from pathlib import Path
from statistics import fmean, quantiles

import mido
import music21

from benchmarks.corpus import DATA
from ensemble.errors import EnsembleError
from ensemble.music.songs.find_chords import find_chords
from ensemble.music.songs.reading import read_data, read_song
from ensemble.music.songs.song import Change, Song, Tone

SHEETS = sorted((DATA / "songs" / "lead_sheets").glob("*"))
MIDI = sorted((DATA / "songs" / "midi").glob("*"))
TUNES = ("Soprano", "Solo", "Melody")
"""What the arrangements call their melody. The folk tunes have it first."""
TICKS = 480


def reference(path: Path) -> list[Tone]:
    """The top line of the first part, as music21 plays it out."""
    part = music21.converter.parse(path, forceSource=True).parts[0]
    for symbol in list(part.recurse().getElementsByClass(music21.harmony.Harmony)):
        symbol.activeSite.remove(symbol)
    notes = part.toSoundingPitch().expandRepeats().stripTies().flatten().notes
    tops = {
        float(n.offset): Tone(float(n.offset), float(n.quarterLength), max(n.pitches).midi)
        for n in sorted(notes, key=lambda n: max(n.pitches).midi)
        if n.quarterLength
    }
    return [tops[beat] for beat in sorted(tops)]


def rounded(melody: list[Tone] | tuple[Tone, ...]) -> list[tuple[float, float, int]]:
    """Notes that can be compared."""
    return [(round(tone.beat, 2), round(tone.beats, 2), tone.pitch) for tone in melody]


def compare(paths: list[Path], what: str) -> None:
    """Say in how many files every note has music21's beat, length and pitch."""
    same, ours_s, theirs_s, differ, refused = 0, 0.0, 0.0, [], []
    for path in paths:
        began = time.process_time()
        ours = read_song(path, track=1).melody
        between = time.process_time()
        try:
            theirs = reference(path)
        except music21.exceptions21.Music21Exception:
            refused.append(path.stem)
            continue
        ours_s, theirs_s = ours_s + between - began, theirs_s + time.process_time() - between
        if rounded(ours) == rounded(theirs):
            same += 1
        else:
            differ.append(f"{path.stem} ({len(ours)} notes, music21 {len(theirs)})")
    print(f"{what}: {same} of {same + len(differ)} as music21. Differ: {differ}")
    print(f"  music21 cannot play out: {refused}. {ours_s:.1f} s, music21 {theirs_s:.1f} s")


def melodies() -> None:
    """The lead sheets' melodies."""
    compare(SHEETS, "Lead sheets")


def disguised(file: mido.MidiFile, seed: int, without: tuple[str, ...]) -> bytes:
    """A file with its tracks shuffled, and these kinds of message emptied."""
    tracks = [
        mido.MidiTrack(
            mido.MetaMessage("marker", time=m.time) if m.type in without else m for m in t
        )
        for t in file.tracks
    ]
    random.Random(seed).shuffle(tracks)
    return saved(tracks, file.ticks_per_beat)


def saved(tracks: list[mido.MidiTrack], ticks: int = TICKS) -> bytes:
    """Tracks as a file's content."""
    data = io.BytesIO()
    mido.MidiFile(ticks_per_beat=ticks, tracks=tracks).save(file=data)
    return data.getvalue()


def tracks() -> None:
    """Whether the melody is found among unnamed, shuffled tracks."""
    names = ("track_name", "instrument_name")
    for what, without in (("names", names), ("names and words", (*names, "lyrics", "text"))):
        missed = []
        for path in MIDI:
            file = mido.MidiFile(path)
            parts = read_data(path.read_bytes(), path.name).tracks
            tune = read_song(path, track=next((t.track for t in parts if t.name in TUNES), 1))
            found = (read_data(disguised(file, seed, without), "").song for seed in range(3))
            if any(song.melody != tune.melody for song in found):
                missed.append(path.stem)
        print(f"Melody without {what}: {len(MIDI) - len(missed)} of {len(MIDI)}. Missed: {missed}")


def agreement(song: Song, chords: tuple[Change, ...]) -> float:
    """The share of half beats on which chords have the root and third of the song's own."""
    other = replace(song, chords=chords)
    beats = [n / 2 for n in range(int(2 * song.chords[0].beat), int(2 * song.ends))]
    return fmean(song.chord_at(b).tones[:2] == other.chord_at(b).tones[:2] for b in beats)


def spread(shares: list[float]) -> str:
    """A mean with its quartiles."""
    low, _, high = quantiles(shares, n=4)
    return f"{fmean(shares):.0%} (quartiles {low:.0%} to {high:.0%})"


def track_of(notes: list[Tone], metre: tuple[int, int]) -> mido.MidiTrack:
    """Notes as a MIDI track."""
    ends = [(round((n.beat + n.beats) * TICKS), 0, n.pitch) for n in notes]
    track = mido.MidiTrack()
    track.append(mido.MetaMessage("time_signature", numerator=metre[0], denominator=metre[1]))
    now = 0
    for tick, velocity, pitch in sorted(
        ends + [(round(n.beat * TICKS), 80, n.pitch) for n in notes]
    ):
        track.append(mido.Message("note_on", note=pitch, velocity=velocity, time=tick - now))
        now = tick
    return track


def oom_pah(song: Song) -> list[Tone]:
    """A bass note at each bar and change of chord, and the chord on the other pulses."""
    notes = []
    strong = {*song.bars, *(change.beat for change in song.chords)}
    beat = next(bar for bar in song.bars if bar >= 0)
    while beat < song.ends:
        tones = song.chord_at(beat).tones
        pitches = [36 + tones[0]] if beat in strong else [52 + (t - 4) % 12 for t in tones]
        notes += [Tone(beat, 0.8 * song.pulse, pitch) for pitch in pitches]
        beat += song.pulse
    return notes


def band(song: Song) -> list[list[Tone]]:
    """Parts that could pass for the tune: a high arpeggio, a held descant, an alto and a bass."""
    halves = [(n / 2, song.chord_at(n / 2)) for n in range(int(2 * song.ends))]
    arpeggio = [Tone(b, 0.5, chord.pitch(n % 4 + 1, 67)) for n, (b, chord) in enumerate(halves)]
    descant = [Tone(beat, 2, chord.pitch(1, 76)) for beat, chord in halves[::4]]
    bass = [Tone(b, 1, chord.pitch(n % 3 + 1, 36)) for n, (b, chord) in enumerate(halves[::2])]
    alto = [replace(t, pitch=song.chord_at(t.beat).pitch(1, t.pitch - 7)) for t in song.melody]
    return [arpeggio, descant, bass, alto, oom_pah(song)]


def bands() -> None:
    """Whether each lead sheet's tune is found in a made-up band, as written and an octave down."""
    for octave in (0, -12):
        right = 0
        for number, song in enumerate(map(read_song, SHEETS)):
            low = song.transposed(octave)
            parts = [list(low.melody), *band(song)[:3], band(low)[3], oom_pah(song)]
            file = [track_of(part, song.metre) for part in random.Random(number).sample(parts, 6)]
            found = read_data(saved(file), "").song
            right += [t.pitch for t in found.melody] == [t.pitch for t in low.melody]
        print(f"Melody in a band of six, moved by {octave}: {right} of {len(SHEETS)}")


def chords() -> None:
    """Worked-out chords against the lead sheets' own."""
    alone, backed, tonic, keys = [], [], [], 0
    for song in map(read_song, SHEETS):
        bare = read_data(saved([track_of(list(song.melody), song.metre)]), "").song
        keys += (bare.tonic, bare.minor) == (song.tonic, song.minor)
        alone.append(agreement(song, bare.chords))
        backed.append(agreement(song, find_chords(song, oom_pah(song))))
        home = replace(song, chords=(Change(0, "Cm" if song.minor else "C"),))
        tonic.append(agreement(song, home.transposed(song.tonic).chords))
    print(f"Chords from the melody alone, as MIDI: {spread(alone)}")
    print(f"Chords with a made-up accompaniment: {spread(backed)}")
    print(f"The tonic chord throughout: {spread(tonic)}")
    print(f"Key from the melody alone as from the whole sheet: {keys} of {len(SHEETS)}")


def playing() -> None:
    """The lead sheets as a simulated hand plays them to a click, with no mark of the pick-up."""
    chance = random.Random(1)
    whole, on_beat, barred = 0, [], 0
    for song in map(read_song, SHEETS):
        played = [
            Tone(
                max(t.beat + chance.gauss(0, 0.03), 0), t.beats * chance.uniform(0.7, 1.05), t.pitch
            )
            for t in song.melody
        ]
        found = read_data(saved([track_of(played, song.metre)]), "").song
        whole += [t.pitch for t in found.melody] == [t.pitch for t in song.melody]
        starts = {round(tone.beat, 2) for tone in found.melody}
        on_beat.append(fmean(round(tone.beat, 2) in starts for tone in song.melody))
        barred += song.bars[1] in found.bars
    print(f"Played by hand: every note in {whole} of {len(SHEETS)}, bar lines right in {barred}")
    print(f"  notes on their written beat: {spread(on_beat)}")


def corpus() -> list[Path]:
    """The MusicXML files that come with music21."""
    return sorted(p for p in music21.corpus.getCorePaths() if p.suffix in (".mxl", ".xml"))


def unseen() -> None:
    """Scores from music21's corpus."""
    others = [path for path in corpus() if path.parent.name != "bach"]
    refused = []
    for path in others:
        try:
            read_song(path)
        except EnsembleError as error:
            refused.append(str(error))
    print(f"Other scores read: {len(others) - len(refused)} of {len(others)}. Refused: {refused}")


def chorales() -> None:
    """A sample of the corpus's chorales: their top lines, and whether those are found."""
    sample = random.Random(2).sample([p for p in corpus() if p.parent.name == "bach"], 60)
    compare(sample, "Chorales")
    right = []
    for path in sample:
        parts = read_data(path.read_bytes(), path.name).tracks
        if len(parts) == 4:
            voices = [read_song(path, track=part.track) for part in parts]
            file = [track_of(list(voice.melody), voice.metre) for voice in voices]
            found = read_data(saved(random.Random(path.name).sample(file, 4)), "").song
            right.append([t.pitch for t in found.melody] == [t.pitch for t in voices[0].melody])
    print(f"Soprano found in shuffled chorales, as MIDI: {sum(right)} of {len(right)}")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    measures = {f.__name__: f for f in (melodies, tracks, bands, chords, playing, unseen, chorales)}
    for name in sys.argv[1:] or measures:
        measures[name]()
