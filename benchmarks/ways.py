"""Strokes, reach and each player's lag on real recordings, each beside its baseline."""

from benchmarks import lag, reach, strokes
from benchmarks.corpus import publish

if __name__ == "__main__":
    publish("ways", strokes.figures() | reach.figures() | lag.figures())
