"""Sound files in the forms that music shops and players write."""

import av
import numpy as np

RATE = 44_100
CODECS = {"aac.m4a": "aac", "alac.m4a": "alac", "raw.aac": "aac", "song.wma": "wmav2"}


def encode(path, wave, codec, bit_rate=96_000, layout="stereo", title="", **options):
    with av.open(str(path), "w", options=options) as file:
        if title:
            file.metadata["title"] = title
        stream = file.add_stream(codec, rate=RATE, layout=layout)
        stream.codec_context.bit_rate = bit_rate
        channels = np.tile(wave.astype(np.float32), (av.AudioLayout(layout).nb_channels, 1))
        frame = av.AudioFrame.from_ndarray(channels, "fltp", layout)
        frame.rate, frame.pts = RATE, 0
        file.mux([*stream.encode(frame), *stream.encode(None)])
    return path


def mp3_with_no_length(path, wave):
    """Its first second has a high bit rate, so that a guess from its size falls far short."""
    bare = {"write_xing": "0", "id3v2_version": "0"}
    start = encode(path, wave[:RATE], "libmp3lame", 320_000, **bare).read_bytes()
    path.write_bytes(start + encode(path, wave[RATE:], "libmp3lame", 64_000, **bare).read_bytes())
    return path
