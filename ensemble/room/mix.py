"""Changes to the mix, which are heard at once and stored afterwards."""

from pydantic import Field

from ensemble.settings import Settings


class Fader(Settings):
    """A change to one seat's channel. What it leaves out stays as it is."""

    volume: float | None = Field(default=None, ge=0, le=1)
    pan: float | None = Field(default=None, ge=-1, le=1)
    mute: bool | None = None


class Master(Settings):
    """A change to the whole output."""

    ceiling: float = Field(ge=0, le=1)
