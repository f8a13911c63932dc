"""Builds a whole room, for the product and the tests alike."""

from collections.abc import Callable

from ensemble.activities import offered
from ensemble.console.announcing import Edits
from ensemble.console.shakes import Shakes
from ensemble.console.traces import Traces
from ensemble.console.wearers import Wearers
from ensemble.links.wire import Topics
from ensemble.room.keeper import Keeper
from ensemble.room.outputs import Outputs
from ensemble.room.room import Room
from ensemble.room.score import Score
from ensemble.sound.commands import Command


def build_room(
    score: Score,
    origin: float,
    publish: Callable[[str, bytes], None],
    sound: Callable[[Command], None],
    topics: Topics | None = None,
    *,
    keeper: Callable[[Room], Keeper] | None = None,
    outputs: Callable[[Room], Outputs] | None = None,
) -> Room:
    """A room with every activity's listeners. With no `keeper` it has no history."""
    room = Room(score, origin, publish, sound, topics)
    if outputs:
        room.outputs = outputs(room)
        room.events.views["outputs"] = room.outputs.view
    if keeper:
        room.keeper = keeper(room)
        room.events.views["store"] = room.keeper.view
    traces = room.events.listen(Traces())
    room.events.views |= {"traces": traces.view, "shaken": Shakes(traces).view}
    room.events.views["wearers"] = room.events.listen(Wearers(room)).view
    room.events.views["edits"] = room.events.listen(Edits()).view
    for activity in offered("listeners"):
        activity.add_to(room)
    return room
