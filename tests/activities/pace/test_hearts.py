"""Which devices a workout can take a heart rate from."""

from ensemble.activities.pace.hearts import Hearts
from ensemble.links.wire import Heart
from tests.support.live import flicks
from tests.support.virtual import VirtualRoom, Watch


def test_only_a_device_that_has_lately_found_a_heart_counts():
    room = VirtualRoom()
    hearts = room.room.events.find(Hearts)
    room.stream(Watch("watch"), flicks("forward"))
    room.say(Watch("loose strap"), Heart(0, 0))
    room.say(Watch("strap"), Heart(0, 72))
    assert hearts.beating(room.run(2).now) == ["strap"]
    assert hearts.beating(room.run(10).now) == []
