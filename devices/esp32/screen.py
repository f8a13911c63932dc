"""Lays out what the watch says, and paints it a few rows at a time so that no sample waits."""

import framebuf
import letters
from display import SIZE, Display

_SMALL, _LARGE = 2, (5, 4, 3)
_BLANK_AT_ONCE = 6
_WHITE = 0xFFFF


class Screen:
    """A headline as large as fits, a note under it, and a last line."""

    def __init__(self, display: Display) -> None:
        self._display = display
        self._row = bytearray(2 * SIZE)
        self._pen = framebuf.FrameBuffer(self._row, SIZE, 1, framebuf.RGB565)
        width = SIZE // _SMALL
        bits = bytearray(width // 8 * letters.HEIGHT)
        self._canvas = framebuf.FrameBuffer(bits, width, letters.HEIGHT, framebuf.MONO_HLSB)
        self._shown = None
        self._painting = None

    def show(self, headline: str, note: str = "", foot: str = "") -> None:
        """Begin to paint this, unless it is what the screen says."""
        if (headline, note, foot) != self._shown:
            self._shown = headline, note, foot
            self._painting = self._paint(headline, note, foot)

    def show_now(self, headline: str, note: str = "") -> None:
        """Paint this whole."""
        self.show(headline, note)
        while self._painting:
            self.step()

    def step(self) -> None:
        """Paint a little more."""
        if self._painting:
            try:
                next(self._painting)
            except StopIteration:
                self._painting = None

    def _paint(self, headline: str, note: str, foot: str):
        lines = _as_large_as_fits(letters.drawable(headline))
        yield
        lines += _wrapped(letters.drawable(note), _SMALL)
        bottom = SIZE - _SMALL * letters.HEIGHT if foot else SIZE
        while _height(lines) > bottom:
            lines.pop()
        top = (bottom - _height(lines)) // 2
        yield from self._blank(0, top)
        for text, scale in lines:
            yield from self._line(text, scale, top)
            top += scale * letters.HEIGHT
        yield from self._blank(top, bottom)
        if foot:
            yield from self._line(letters.drawable(foot)[-_columns(_SMALL) :], _SMALL, bottom)

    def _blank(self, top: int, bottom: int):
        self._pen.fill(0)
        for y in range(top, bottom, _BLANK_AT_ONCE):
            self._display.fill(y, min(_BLANK_AT_ONCE, bottom - y), self._row)
            yield

    def _line(self, text: str, scale: int, top: int):
        canvas, pen = self._canvas, self._pen
        canvas.fill(0)
        for n, letter in enumerate(text):
            letters.draw(canvas, letter, n * letters.WIDTH)
            yield
        width = len(text) * letters.WIDTH
        left = (SIZE - width * scale) // 2
        for y in range(letters.HEIGHT):
            pen.fill(0)
            for x in range(width):
                if canvas.pixel(x, y):
                    pen.hline(left + x * scale, 0, scale, _WHITE)
            self._display.fill(top + y * scale, scale, self._row)
            yield


def _columns(scale: int) -> int:
    return SIZE // (letters.WIDTH * scale)


def _height(lines: list[tuple[str, int]]) -> int:
    return letters.HEIGHT * sum(scale for _, scale in lines)


def _as_large_as_fits(text: str) -> list[tuple[str, int]]:
    for most in (1, 2):
        for scale in _LARGE:
            lines = _wrapped(text, scale)
            if len(lines) <= most and all(len(word) <= _columns(scale) for word in text.split()):
                return lines
    return _wrapped(text, _SMALL)


def _wrapped(text: str, scale: int) -> list[tuple[str, int]]:
    """Lines with their scale, broken between words unless a word is longer than a line."""
    columns, lines = _columns(scale), []
    for word in text.split():
        if lines and len(lines[-1]) + 1 + len(word) <= columns:
            lines[-1] += " " + word
        else:
            lines += [word[n : n + columns] for n in range(0, len(word), columns)]
    return [(line, scale) for line in lines]
