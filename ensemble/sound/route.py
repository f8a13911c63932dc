"""Where the sound should go, and in what blocks. It is told what happens, and reads no clock."""

from collections import deque
from collections.abc import Sequence

from ensemble.sound.cards import Card, better_card, is_called
from ensemble.sound.commands import BLOCK

_DROPOUTS, _WITHIN_S = 5, 20.0
"""So many within this time are no accident."""
_LONGEST_BLOCK_S = 0.05
_TRY_AGAIN_S = 10.0


class Route:
    """An output that was asked for, and the card that plays for it."""

    def __init__(self, audio: str, block: int | None = None, *, or_default: bool = False) -> None:
        self.audio = audio
        """`auto`, `none`, `jack`, or a card's name or number."""
        self.or_default = or_default
        """Whether the computer's default stands in while that card is away."""
        self.block = block
        self.fixed_block = block is not None
        self.card: Card | None = None
        self._refused: Sequence[str] = ()
        self._opened_at = 0.0
        self._dropouts: deque[float] = deque(maxlen=_DROPOUTS)

    @property
    def wants_card(self) -> bool:
        """Whether the sound is meant for one of PortAudio's outputs."""
        return self.audio not in ("none", "jack")

    @property
    def missing(self) -> bool:
        """Whether the card that was asked for is not the one that plays."""
        if not self.card:
            return self.wants_card
        return self.audio != "auto" and not is_called(self.card, self.audio)

    def opened(self, card: Card | None, refused: Sequence[str], now: float) -> None:
        """Note which card a new sound process plays through, and which would not open."""
        self.card, self._refused, self._opened_at = card, refused, now
        self._dropouts.clear()
        if card and self.audio.isdigit():
            self.audio = card.name

    def should_move(self, cards: Sequence[Card], now: float) -> bool:
        """Whether these outputs hold a better one. A card that refused never stops one that plays."""
        self._refused = [card.name for card in cards if card.name in self._refused]
        better = better_card(cards, self.card, self.audio, or_default=self.or_default)
        if better and better.name in self._refused:
            return not self.card and now - self._opened_at > _TRY_AGAIN_S
        return better is not None

    def grows_after_dropout(self, now: float) -> bool:
        """Note a dropout. If they persist, double the block, and say so."""
        self._dropouts.append(now)
        persist = len(self._dropouts) == _DROPOUTS and now - self._dropouts[0] < _WITHIN_S
        larger = 2 * (self.block or BLOCK)
        if not persist or self.fixed_block or not self.card:
            return False
        if larger / self.card.rate > _LONGEST_BLOCK_S:
            return False
        self.block = larger
        return True

    def trouble(self) -> str:
        """Why the sound is not where it was asked to be, with the cure. If it is, nothing."""
        if not self.missing:
            return ""
        if self._refused:
            return f"{self._refused[0]} could not be opened. Close other programs that use it."
        if self.audio == "auto":
            return "Plug in speakers or headphones, and the sound will follow."
        return f"{self.audio} is not there. Plug it in, and the sound will follow."
