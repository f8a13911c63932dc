"""Play in a room: each seated player's movements become notes."""

from ensemble.gestures.gesture import Gesture, Listener, Miss, Model
from ensemble.motion.recording import Recording
from ensemble.music.notes import Note
from ensemble.room.observer import Observer
from ensemble.room.room import Room
from ensemble.room.seats import Player
from ensemble.sound.commands import LEAD_S


class Play(Observer):
    """Listens to every seated device that no other activity has taken."""

    stays = True

    def __init__(self, room: Room) -> None:
        self._room = room
        self._listeners: dict[str, tuple[Model, Listener]] = {}

    def on_motion(self, device: str, samples: Recording, now: float) -> None:
        """Play what these samples decide."""
        # It is put back only after a good feed, so that a listener that fails starts afresh.
        model, listener = self._listeners.pop(device, (None, None))
        player = self._room.seats.players.get(device)
        if not player or self._room.claimed(device):
            return
        part, sync = self._room.seats.parts[player.seat], self._room.devices[device].link.sync
        if not listener or model is not part.model:
            listener = part.model.listener()
        listener.body = part.settings.body
        decided = listener.feed(samples)
        self._listeners[device] = part.model, listener
        for found in decided:
            if isinstance(found, Gesture):
                self._room.play(self._note(player, found, sync.to_room(found.accent), now))
            else:
                miss = Miss(sync.to_room(found.start), sync.to_room(found.end), found.reason)
                self._room.miss(device, miss)

    def on_restart(self, device: str) -> None:
        """Forget the device's movement so far."""
        self._listeners.pop(device, None)

    def _note(self, player: Player, gesture: Gesture, moved_at: float, now: float) -> Note:
        """The note for a gesture whose accent fell at `moved_at`."""
        room = self._room
        sound = room.seats.parts[player.seat].sounds[gesture.label]
        beat, late, sounds_at = None, False, now
        if room.beat.music.mode == "sync":
            beat, late = room.beat.grid.place(moved_at, room.lag, now + LEAD_S)
            sounds_at = room.beat.grid.time_of(beat)
        return Note(
            device=player.device,
            gesture=gesture.label,
            confidence=gesture.confidence,
            strength=gesture.strength,
            pitch=sound.pitch(room.beat.scale),
            moved_at=moved_at,
            sounds_at=sounds_at,
            instrument=sound.instrument,
            sound=sound.name,
            seat=player.seat,
            beat=beat,
            late=late,
        )
