"""A member: a known person who is in the room, with their own settings ready to play."""

from dataclasses import dataclass, replace
from sqlite3 import Connection

from ensemble.errors import EnsembleError
from ensemble.gestures.gesture import Model
from ensemble.gestures.ways import UNTAUGHT
from ensemble.music.sounds import SOUND_FILES
from ensemble.room.score import Part, open_part, warm_model
from ensemble.room.setup import PERSONAL, PlayerSetup, usual_seat
from ensemble.store.belongings import sound_here
from ensemble.store.models import model_file
from ensemble.store.people import Person
from ensemble.store.visits import Fields

_FROM_THE_SEAT = {"device", "pan", "mute", "instrument", "volume"}
"""The mix is the seat's. So are the instrument and the volume, until the person has their own."""


@dataclass(frozen=True)
class Member:
    """Nothing of a seat's guest reaches a member: not a model, a sensitivity or a sound."""

    id: str
    name: str
    own: Fields
    """The settings that were chosen for this person."""
    model: Model | None

    def part(self, seat: PlayerSetup, rooms_model: Model) -> Part:
        """What they play with in this seat."""
        model = self.model or rooms_model
        chosen = seat.model_dump(include=_FROM_THE_SEAT) | {"name": self.name} | self.own
        settings = PlayerSetup.checked(chosen, self.name)
        return Part.of(settings.changed(fitted(settings, model)), model)

    def changed(self, changes: Fields, part: Part, rooms_model: Model) -> "Member":
        """With these changes to the part that they play, which must still be playable."""
        new = open_part(part.settings.changed(changes), rooms_model)
        own = self.own | new.settings.model_dump(include=set(changes))
        return replace(self, own=own, model=new.model if new.settings.model else None)


def fitted(settings: PlayerSetup, model: Model) -> Fields:
    """The settings that name gestures, less those that this model lacks."""
    names = {*model.labels, *UNTAUGHT}
    return {
        "sounds": {name: sound for name, sound in settings.sounds.items() if name in names},
        "off": [name for name in settings.off if name in names],
    }


def load_member(db: Connection, person: Person) -> Member:
    """Open a person's model and sounds. A sound that this machine lacks is passed over."""
    own = {name: value for name, value in person.settings.items() if name in PERSONAL}
    found = {gesture: _playable(sound) for gesture, sound in own.get("sounds", {}).items()}
    path = model_file(db, person.id)
    own["sounds"] = {gesture: sound for gesture, sound in found.items() if sound}
    own["model"] = str(path) if path else None
    PlayerSetup.checked(usual_seat(0) | own, f"The settings of {person.name}")
    try:
        model = warm_model(own["model"]) if path else None
    except EnsembleError as error:
        raise error.after(f"{person.name}'s model cannot be used: ") from error
    return Member(person.id, person.name, own, model)


def _playable(sound: str) -> str | None:
    if not sound.lower().endswith(SOUND_FILES):
        return sound
    path = sound_here(sound)
    return str(path) if path else None
