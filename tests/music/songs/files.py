"""Small MIDI and MusicXML files, made to order."""

import io
import zipfile

import mido

TUNE = [67, 69, 71, 72, 74, 72, 71, 69, 71, 69, 67, 66, 69, 66, 67]
BEATS = [0, 1, 1.5, 2, 4, 5, 5.5, 6, 8, 9, 10, 11, 12, 14, 16]


def notes(beats, pitches, length=0.5, channel=0):
    return [
        (beat + after, mido.Message("note_on", note=pitch, velocity=velocity, channel=channel))
        for beat, pitch in zip(beats, pitches, strict=True)
        for after, velocity in ((0, 80), (length, 0))
    ]


def texts(beats, words, kind="lyrics", encoding="utf-8"):
    return [
        (beat, mido.MetaMessage(kind, text=word.encode(encoding).decode("latin-1")))
        for beat, word in zip(beats, words, strict=False)
    ]


def midi(*tracks):
    file = mido.MidiFile(type=int(len(tracks) > 1))
    for events in tracks:
        track, now = file.add_track(), 0
        for beat, message in sorted(events, key=lambda event: event[0]):
            track.append(message.copy(time=round(480 * beat) - now))
            now = round(480 * beat)
    data = io.BytesIO()
    file.save(file=data)
    return data.getvalue()


def note(step, duration=24, more="", first=""):
    pitch = f"<pitch><step>{step}</step><octave>4</octave></pitch>" if step else "<rest/>"
    return f"<note>{first}{pitch}<duration>{duration}</duration>{more}</note>"


def lyric(text, number=1, syllabic="single"):
    return f'<lyric number="{number}"><syllabic>{syllabic}</syllabic><text>{text}</text></lyric>'


def xml(*measures, title="Air"):
    """A score in 4/4, with 6 divisions to a beat."""
    start = "<attributes><divisions>6</divisions><time><beats>4</beats><beat-type>4</beat-type>"
    bars = "</measure>\n<measure>".join(measures)
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f"<score-partwise><work><work-title>{title}</work-title></work>\n"
        f'<part id="P1"><measure>{start}</time></attributes>{bars}</measure></part>'
        "</score-partwise>"
    ).encode()


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return data.getvalue()
