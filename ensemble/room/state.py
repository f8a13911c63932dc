"""The one description of a room that every screen, and the `state` topic, shows."""

from typing import Any

import msgspec

from ensemble.room.piece import Piece
from ensemble.room.room import Room
from ensemble.room.seats import Player
from ensemble.room.slot import Preparation


def describe(room: Room, now: float) -> dict[str, Any]:
    """The room as it is now."""
    seats, grid, setup = room.seats, room.beat.grid, room.beat.transport
    piece, preparing = room.slot.piece, room.slot.preparing
    others = [name for name in room.devices if name not in seats.players]
    lag = max((room.lag(player.seat) for player in seats.players.values()), default=room.lag(0))
    return {
        "now": now,
        "mode": setup.mode,
        "tempo": setup.tempo,
        "grid": setup.grid,
        "bar": room.beat.loan.bar,
        "origin": grid.origin,
        "lag": lag,
        "lag_s": lag * grid.step_s,
        "key": setup.key,
        "scale": setup.scale,
        "silenced": room.silenced,
        "paused": room.paused,
        "paused_at": room.paused_at,
        "playing": piece and _named(piece) | {"number": room.slot.starts},
        "preparing": preparing and _named(preparing),
        "hurried": room.hurried,
        "players": [
            _player(room, player, now)
            for player in sorted(seats.players.values(), key=lambda p: p.seat)
        ],
        "waiting": [
            {
                "device": name,
                "reason": seats.why_no_seat().text,
                "notice": msgspec.to_builtins(seats.why_no_seat()),
                "kind": room.devices[name].link.status.kind,
            }
            for name in others
            if room.devices[name].moves
        ],
        "sensors": [
            {"device": name, "link": room.devices[name].link.health(now)}
            for name in others
            if not room.devices[name].moves
        ],
        "dropped": room.reception.dropped,
        "lost": dict(room.news.lost),
        "news": [{"at": at} | msgspec.to_builtins(said) for at, said in room.news.latest],
    }


def _named(piece: Piece | Preparation) -> dict[str, Any]:
    return {"kind": piece.kind, "title": piece.title, "page": piece.page}


def _player(room: Room, player: Player, now: float) -> dict[str, Any]:
    chosen, member = room.seats.parts[player.seat].settings, room.seats.members.get(player.device)
    last, miss = player.last, player.last_miss
    return {
        "device": player.device,
        "seat": player.seat,
        "name": chosen.name,
        "person": member.id if member else None,
        "instrument": chosen.instrument,
        "plays": chosen.plays,
        "lag": room.lag(player.seat),
        "volume": chosen.volume,
        "pan": chosen.pan,
        "way_round": room.wearing.view(player.device),
        "busy": room.claimed(player.device),
        "notes": player.notes,
        "late": player.late,
        "last": last
        and {"gesture": last.gesture, "confidence": last.confidence, "at": last.sounds_at},
        "miss": miss and {"at": miss[0], "reason": miss[1]},
        "link": room.devices[player.device].link.health(now),
    }
