"""What a format tells the reader."""

from collections.abc import Callable
from dataclasses import dataclass

from ensemble.motion.content import Content
from ensemble.motion.layout import Layout
from ensemble.motion.options import ReadOptions
from ensemble.motion.source import Source
from ensemble.motion.table import Table


@dataclass(frozen=True)
class Format:
    """A format has either function or both. Each gives none for a file that is not its own."""

    open: Callable[[Content, ReadOptions], Source | None] = lambda *_: None
    """The rows of a file that is not one table in text."""
    layout: Callable[[Table, ReadOptions], Layout | None] = lambda *_: None
    """Where the samples are, judged from the first rows, if a plain table's rules would not say."""
