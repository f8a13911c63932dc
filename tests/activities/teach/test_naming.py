"""Teaching needs no name to be typed."""

import asyncio

from ensemble.activities.teach.shelf import set_for


def test_each_player_is_offered_their_own_set_and_never_anothers(clinic):
    room = clinic().join("w1", "w2")
    room.do("confirm", "w1", "Ann")

    def offered(device):
        return asyncio.run(set_for(room.room, device))

    assert (offered("w1"), offered("w2")) == ("Ann", "Player 2")
    room.teach("w1", "Left arm")
    room.teach("w2", "Player 2")
    assert (offered("w1"), offered("w2")) == ("Left arm", "Player 2")
    room.do("new_session")
    assert (offered("w1"), offered("w2")) == ("Player 1", "Player 2 (2)")


def test_a_namesake_is_never_offered_the_others_set(clinic):
    room = clinic().join("w1", "w2")
    room.do("confirm", "w2", "Ann")
    room.do("confirm", "w1", "Ann", new=True)
    room.teach("w1", "Ann")
    offered = [asyncio.run(set_for(room.room, device)) for device in ("w1", "w2")]
    assert offered == ["Ann", "Ann (1)"]
