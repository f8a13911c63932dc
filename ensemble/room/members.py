"""A member: a known person who is in the room, with their own settings ready to play."""

from dataclasses import dataclass, replace
from pathlib import Path
from sqlite3 import Connection

from ensemble.errors import EnsembleError
from ensemble.gestures.gesture import Model
from ensemble.gestures.ways import UNTAUGHT
from ensemble.music.sounds import SOUND_FILES
from ensemble.room.score import Part, open_part, warm_model
from ensemble.room.setup import PERSONAL, SEATS, PlayerSetup, Setup, usual_seat
from ensemble.store import people, remembered, sessions
from ensemble.store.belongings import sound_here
from ensemble.store.models import give_model, model_file
from ensemble.store.people import Person
from ensemble.store.visits import Fields

_TAKEN_ONCE = {"instrument", "volume"}
"""What a person takes from their first seat, and then owns."""
_FROM_THE_SEAT = {"device", "pan", "mute", *_TAKEN_ONCE}
_OF_THE_ARM = {"sensitivity", "span", "target_deg", "hand", "mirror"}


@dataclass(frozen=True)
class Member:
    """Nothing of a seat's guest reaches a member: not a model, a sensitivity or a sound."""

    id: str
    name: str
    """Their label, which tells them from any namesake."""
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
    return Member(person.id, people.labels(db)[person.id], own, model)


def admit(db: Connection, name: str, *, new: bool, starts_on: str | None) -> Person:
    """The person of this id or name. One who has to be added is given a way of playing."""
    known = people.labels(db)
    person = people.find_or_add(db, name, new=new)
    if starts_on and person.id not in known:
        people.remember_settings(db, person.id, {"plays": starts_on})
    return person


def store_settings(db: Connection, person: str, changes: Fields) -> None:
    """Keep the personal settings among these as a person's."""
    settings = {name: value for name, value in changes.items() if name in PERSONAL}
    person = people.find_person(db, person).id
    if "model" in settings:
        path = settings.pop("model")
        give_model(db, person, Path(path) if path else None)
    people.remember_settings(db, person, settings)


def note_settings(db: Connection, wearer: str, settings: Fields) -> None:
    """Keep settings with their wearer, so that they follow it if a name proves wrong."""
    so_far = remembered.profile_of(db, wearer).get("seat", {})
    plain = {name: value for name, value in settings.items() if name != "model"}
    remembered.remember(db, wearer, {"seat": so_far | plain})


def store_changes(db: Connection, person: str, wearer: str | None, changes: Fields) -> None:
    """Keep what was changed on a person's card. What was fitted to the arm is its wearer's too."""
    of_the_arm = {name: value for name, value in changes.items() if name in _OF_THE_ARM}
    # A model's own settings move with it, or not at all.
    if wearer and of_the_arm and "model" not in changes:
        db.execute("BEGIN IMMEDIATE")
        note_settings(db, wearer, of_the_arm)
    store_settings(db, person, changes)


def first_sound(db: Connection, person: Person, card: PlayerSetup | None, setup: Setup) -> Fields:
    """The instrument and volume that become a person's own, if they have none yet.

    They are those of the card on which the person is named. Somebody who has played before keeps
    what the set-up gives the seat that they had then.
    """
    if not (missing := _TAKEN_ONCE - person.settings.keys()):
        return {}
    for visit in reversed(sessions.visits(db, person=person.id)):
        for place in sessions.places(db, visit.session):
            if place.person == person.id and place.seat in range(SEATS):
                return setup.players[place.seat or 0].model_dump(include=missing)
    return card.model_dump(include=missing) if card else {}


def _playable(sound: str) -> str | None:
    if not sound.lower().endswith(SOUND_FILES):
        return sound
    path = sound_here(sound)
    return str(path) if path else None
