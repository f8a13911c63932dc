"""A cheap sign that the computer's outputs have changed. Asking PortAudio opens every one."""

import ctypes
import struct
import sys
from pathlib import Path

_WAVE_MAPPER, _PREFERRED_GET = -1, 0x2015
_CAPS_BYTES = 84
"""The size of WAVEOUTCAPSW, which holds a card's name."""
_CORE_AUDIO = "/System/Library/Frameworks/CoreAudio.framework/CoreAudio"
_SYSTEM_OBJECT = 1


def plugged() -> object:
    """A value that changes when a card comes or goes, or another becomes the default."""
    try:
        if sys.platform == "win32":
            return _windows(ctypes.WinDLL("winmm"))
        if sys.platform == "darwin":
            core_audio = ctypes.CDLL(_CORE_AUDIO)
            return [_mac_property(core_audio, selector) for selector in (b"dOut", b"dev#")]
        # PulseAudio and PipeWire move the sound to a new default by themselves.
        return Path("/proc/asound/cards").read_bytes()
    except OSError:
        return None


def _windows(winmm: ctypes.CDLL) -> object:
    default, flags = ctypes.c_uint32(), ctypes.c_uint32()
    mapper = ctypes.c_void_p(_WAVE_MAPPER & 0xFFFF_FFFF)
    winmm.waveOutMessage(mapper, _PREFERRED_GET, ctypes.byref(default), ctypes.byref(flags))
    cards = [ctypes.create_string_buffer(_CAPS_BYTES) for _ in range(winmm.waveOutGetNumDevs())]
    for number, card in enumerate(cards):
        winmm.waveOutGetDevCapsW(ctypes.c_size_t(number), card, _CAPS_BYTES)
    return default.value, [card.raw for card in cards]


def _mac_property(core_audio: ctypes.CDLL, selector: bytes) -> bytes:
    address = struct.pack("=III", int.from_bytes(selector), int.from_bytes(b"glob"), 0)
    size = ctypes.c_uint32(4 if selector == b"dOut" else 1024)
    value = ctypes.create_string_buffer(size.value)
    core_audio.AudioObjectGetPropertyData(
        _SYSTEM_OBJECT, address, 0, None, ctypes.byref(size), value
    )
    return value.raw
