"""What the room knows of one device: its clock, its health, and which samples are new."""

import secrets
from collections import deque
from statistics import median
from typing import Any

import msgspec
import numpy as np
from msgspec.structs import replace

from ensemble.links.sync import ClockSync
from ensemble.links.wire import LONGEST_BATCH_S, Motion, Ping, Pong, Status
from ensemble.motion.recording import Recording
from ensemble.notices import Notice, notice

STALE_S, GONE_S = 1.0, 5.0
"""Silences, beyond the device's own time between messages."""
SLOWEST_HZ, LATEST_S = 20, 0.3
"""What a source needs to be good to play with."""
_HEALTH_S = 10.0
_SURE_S = 0.0015
_JUMP_S = 1.0
_SETTLE_S = 0.4
_CATCHING_UP_S = 0.2
"""Late samples that gain this much on the clock are a backlog, and no sign of a jump."""


class Link:
    """One device. Every time that it is given is on the room's clock."""

    def __init__(self, now: float) -> None:
        self.sync = ClockSync()
        self.status = Status()
        self.epoch = 0
        """Rises whenever the device's clock starts again or jumps."""
        self.dropped = 0
        self.problem = ""
        """What was wrong with the last message that was dropped."""
        self.hz = 0.0
        self.delay_s = 0.0
        """How long the last batch's newest sample took to arrive."""
        self.backlog_at = -np.inf
        """When samples last came that had been held up, and were catching up."""
        self._returning = False
        self._late_s = 0.0
        """How late the samples were when the doubt about the clock began."""
        self._heard = now
        self._batch_s = 0.0
        self._last_t = -np.inf
        self._doubt_since: float | None = None
        self._other_t = -np.inf
        self._shared_until = -np.inf
        self._recent: deque[tuple[float, int, int, float]] = deque(maxlen=5000)
        """Each batch's arrival, its samples, the samples missing before it, and its delay."""
        self._figures = (0.0, 0.0)
        self._figures_until = now
        self._pings: dict[int, float] = {}
        self._next_ping = now

    def heard(self, now: float) -> None:
        """The device has sent something of use."""
        self._heard = now
        if not self.status.online:
            self.status = replace(self.status, online=True)

    def resume(self, now: float) -> None:
        """The device is back after it had left. Its clock is kept only if its samples follow on."""
        self._returning, self._heard, self._next_ping = True, now, now
        self.status, self.dropped, self.problem = Status(), 0, ""
        self._recent.clear()

    def told(self, status: Status) -> None:
        """Take a status. The kind and the battery stand until they are given again."""
        battery = self.status.battery if status.battery is None else status.battery
        self.status = replace(status, kind=status.kind or self.status.kind, battery=battery)

    def drop(self, problem: str) -> None:
        """Count a message that could not be used."""
        self.dropped += 1
        self.problem = problem

    def motion(self, message: Motion, now: float) -> Recording | None:
        """The samples in this message that have not come before."""
        samples = message.samples()
        first, last = float(samples.t[0]), float(samples.t[-1])
        self.heard(now)
        if self._returning:
            self._check_return(first, last, now)
        if self.sync.known and not self._follows(first, last, now):
            return None
        self.hz = message.hz
        self._batch_s = last - first
        missing = self._missing_before(first)
        if first <= self._last_t:
            samples = samples[samples.t > self._last_t + 1e-5]
        self._last_t = last
        self.sync.arrived(last, now)
        self.delay_s = max(now - self.sync.to_room(last), 0)
        self._recent.append((now, len(samples), missing, self.delay_s))
        return samples

    def ping(self, now: float) -> Ping | None:
        """A ping, if one is due: often while the clock is unsure, and seldom if none is answered."""
        if now < self._next_ping:
            return None
        self._next_ping = now + self._ping_interval_s()
        self._pings = {key: sent for key, sent in self._pings.items() if now - sent < 3}
        ping = Ping(secrets.randbelow(2**30))
        self._pings[ping.id] = now
        return ping

    def pong(self, message: Pong, now: float) -> None:
        """Learn from the answer to a ping."""
        sent = self._pings.pop(message.id, None)
        if sent is None or now < self._shared_until:
            return
        if self.sync.two_way and not sent - 0.1 < self.sync.to_room(message.t) < now + 0.1:
            self._restart(now)
        if not self.sync.two_way:
            self._next_ping = now
        self.sync.answered(sent, message.t, now)

    def state(self, now: float) -> str:
        """`live`, `stale` or `gone`."""
        silent = now - self._heard - 1.2 * self._batch_s
        if not self.status.online or silent > GONE_S:
            return "gone"
        return "stale" if silent > STALE_S else "live"

    def health(self, now: float) -> dict[str, Any]:
        """The link's figures over the last ten seconds, with a warning if it is poor to play with."""
        if now >= self._figures_until:
            self._figures = self._loss_and_delay_s(now)
            self._figures_until = now + 0.4
        loss, delay_s = self._figures
        warning = self._warning(now, loss, delay_s)
        uncertainty_s = self.sync.uncertainty_s
        return {
            "state": self.state(now),
            "kind": self.status.kind,
            "hz": round(self.hz * (1 - loss), 1),
            "loss": round(loss, 3),
            "delay_ms": round(1000 * delay_s),
            "clock_ms": None if uncertainty_s is None else round(1000 * uncertainty_s, 1),
            "battery": self.status.battery,
            "dropped": self.dropped,
            "problem": self.problem,
            "warning": warning.text if warning else "",
            "notice": msgspec.to_builtins(warning),
        }

    def _missing_before(self, first: float) -> int:
        """How many samples were lost before a batch. A gap of one is taken for uneven timing."""
        if self._last_t == -np.inf:
            return 0
        missing = round((first - self._last_t) * self.hz) - 1
        return missing if missing > 1 else 0

    def _ping_interval_s(self) -> float:
        uncertainty_s = self.sync.uncertainty_s
        if uncertainty_s is None:
            return 1.0
        return 0.09 if uncertainty_s > _SURE_S else 0.5

    def _loss_and_delay_s(self, now: float) -> tuple[float, float]:
        while len(self._recent) > 1 and self._recent[0][0] < now - _HEALTH_S:
            self._recent.popleft()
        if not self._recent:
            return 0.0, self._batch_s / 2
        _, counts, gaps, delays = zip(*self._recent, strict=True)
        loss = sum(gaps) / max(sum(gaps) + sum(counts), 1)
        return loss, median(delays) + self._batch_s / 2

    def _warning(self, now: float, loss: float, delay_s: float) -> Notice | None:
        if now < self._shared_until:
            heard = "and only the first is heard. Rename one."
            plain = f"Two devices have the same name, {heard}"
            return notice("shared_id", f"Two devices use this id, {heard}", plain)
        if self.status.warning:
            return notice("device_warning", self.status.warning)
        if 0 < self.hz < SLOWEST_HZ:
            cure = "Set 50 or more on the device."
            text = f"It sends only {self.hz:.0f} samples a second. {cure}"
            plain = f"It measures only {self.hz:.0f} times a second. {cure}"
            return notice("low_rate", text, plain, hz=round(self.hz))
        if delay_s > LATEST_S:
            arrive = f"Its movements arrive {delay_s:.1f}"
            text = f"{arrive} s late. Shorten its batches, or move it closer."
            plain = f"{arrive} seconds late. Have its app send more often, or move it closer."
            return notice("latency", text, plain, delay_s=round(delay_s, 1))
        if loss > 0.1:
            text = f"It loses {loss:.0%} of its samples. Move it closer."
            plain = f"It loses {loss:.0%} of its movements. Move it closer."
            return notice("packet_loss", text, plain, loss=round(loss, 2))
        battery = self.status.battery
        if battery is not None and battery < 15:
            return notice("low_battery", "Its battery is low.", battery=battery)
        return None

    def _check_return(self, first: float, last: float, now: float) -> None:
        late = now - self.sync.to_room(last)
        if first < self._last_t - _JUMP_S or late < -_JUMP_S:
            self._restart(now)
        else:
            self.backlog_at = now if late > _JUMP_S else self.backlog_at
            # Its time away is no loss of its link's.
            self._last_t = self._last_t if first <= self._last_t else -np.inf
        self._returning = False

    def _follows(self, first: float, last: float, now: float) -> bool:
        """Whether to use a batch. If it shows that the clock has jumped, start the clock anew.

        Old samples are repeats, and late ones a backlog, unless nothing else comes for a while.
        A second clock that runs on beside the first is another device with the same id.
        """
        late = now - self.sync.to_room(last)
        old = last <= self._last_t + 1e-5
        ahead = first - self._last_t > _JUMP_S and late < -_JUMP_S
        if not old and not ahead and (late < _JUMP_S or self.sync.two_way):
            self._doubt_since = None
            return True
        if self._doubt_since is not None and not old and late < self._late_s - _CATCHING_UP_S:
            self._doubt_since, self._late_s, self.backlog_at = now, late, now
        if self._doubt_since is None:
            self._doubt_since, self._late_s = now, late
            far = ahead or self._last_t - last > LONGEST_BATCH_S
            if far and 0 < first - self._other_t < _JUMP_S:
                self._shared_until = now + GONE_S
        self._other_t = last
        may_be_repeat = old and late < GONE_S
        patience_s = _JUMP_S if may_be_repeat else _SETTLE_S
        waited = now - self._doubt_since > patience_s
        shared = now < self._shared_until
        # A jump forward is taken at once: a sender that runs faster than real time makes them.
        if waited or (ahead and not shared):
            self._other_t = self._last_t
            self._restart(now)
            return True
        return not old and not ahead

    def _restart(self, now: float) -> None:
        self.sync = ClockSync()
        self._last_t = -np.inf
        self._doubt_since = None
        # A device that comes back with another clock was switched off, and has not jumped.
        self.epoch += not self._returning
