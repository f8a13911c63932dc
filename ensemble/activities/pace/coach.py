"""Chooses the music that leads a heart along a plan. It is told the time, and reads no clock."""

import math
from collections import deque
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ensemble.activities.pace.library import Song
from ensemble.activities.pace.plan import Profile, Workout
from ensemble.motion.recording import Floats
from ensemble.store.events import PaceEvent

CHOOSE_BEFORE_S = 10
MOST_CHANGE = 0.2
"""A song is never more than this share faster or slower than the present cadence."""
MOST_STRETCH = 0.12
"""A song is never played more than this share from its own tempo."""
USUAL_RESPONSE = 0.9
"""Heartbeats a minute for each step a minute, until a person's own is known."""
SLOWEST = 50.0
_HEART_LAG_S, _LOOK_AHEAD_S = 35.0, 25.0
_TEMPO_PER_S = 0.8
"""How fast the tempo may rise. It may fall twice as fast."""
_PATIENCE_S = 75
"""How long a heart is given to follow a rising tempo."""
_FAIR_HEARING_S = 45
_FEWEST_TO_LEARN, _WARM_UP = 240, 90
"""In updates: how many a response is learnt from, and how many of the first are left out."""
_MOST_LEAD = 22
"""How far the tempo may run ahead of what the heart has had time to answer."""
_OWN = Song("", 0, seconds=math.inf)
"""The engine's own music, which has any tempo."""
_INTERLUDE = Song("", 0, seconds=60)
"""The same, for a minute in which no song fits."""


@dataclass
class Memory:
    """What is learnt of a person from one workout to the next."""

    response: float = USUAL_RESPONSE
    ratings: dict[str, int] = field(default_factory=dict)


class Coach:
    """MPTrain's rule (Oliver and Flores-Mangas, 2006), and unless `paper` is set, steering within songs.

    The paper acts only as a song ends. Here the heart's distance from the plan a little ahead, less
    what past changes have still to bring, moves the tempo every second. A song also fits at half or
    double its tempo, which with `paper` it does not.

    Departures that remain with `paper`:

    - Its mapping from the heart's error to a tempo is not published. Ours is `USUAL_RESPONSE`.
    - It measures the change from the cadence in one place, and from the last song in another. Here
      it is from the cadence, also for the first song, which the paper draws by lot.
    - The limits of `_highest` hold, for safety, and so do the person's ratings.
    - If no song is within `MOST_CHANGE`, the engine's own music plays, and is steered. A song is
      repeated once all that fit have been played.
    """

    def __init__(
        self,
        workout: Workout,
        profile: Profile,
        songs: list[Song],
        memory: Memory,
        *,
        paper: bool = False,
    ) -> None:
        self.workout, self.profile, self.memory = workout, profile, memory
        self.tempo = min(95.0, profile.cadence_ceiling)
        """The steps a minute that the music asks for."""
        self.song: Song | None = None
        self.warning = ""
        self.kcal = 0.0
        self.log: list[tuple[float, float | None, float | None, float]] = []
        """The time, heart rate, cadence and tempo, for each update."""
        self._songs = songs
        self._paper = paper
        self._played: set[str] = set()
        self._next: Song | None = None
        self._beat = 0.0
        """The song's own tempo, or its half or double. It is 0 for the engine's own music."""
        self._left_s = 0.0
        self._t = 0.0
        self._settled = self.tempo
        """The tempo that the heart has had time to answer."""
        self._recent: deque[tuple[float, float, float]] = deque()
        self._cap = profile.cadence_ceiling

    @property
    def speed(self) -> float:
        """How fast the song is played."""
        return self.tempo / self._beat if self._beat else 1.0

    def planned_bpm(self, t: float) -> float:
        """The heart rate that the workout asks of this person at this time."""
        return self.profile.bpm_at(self.workout.reserve_at(t))

    def skip(self) -> None:
        """Leave the song at the next update."""
        self._left_s = 0
        self._next = None

    def rate(self, rating: int) -> None:
        """A rating of 1 makes the song likelier. One of -1 makes it less likely, and skips it."""
        if self.song and self.song.file:
            self.memory.ratings[self.song.file] = rating
            if rating < 0:
                self.skip()

    def update(self, t: float, bpm: float | None, cadence: float | None) -> None:
        """Take the heart rate and cadence, where known, about once a second."""
        step_s = t - self._t
        self._t = t
        self._left_s -= step_s * self.speed
        self._settled += (self.tempo - self._settled) * min(step_s / _HEART_LAG_S, 1)
        self.kcal += step_s * self.profile.kcal_per_s(bpm or 0)
        if not self.song:
            self.tempo = self._settled = float(np.clip(cadence or self.tempo, SLOWEST, self._cap))
        highest = self._highest(t, bpm)
        wanted = float(np.clip(self._wanted(t, bpm, cadence), min(SLOWEST, highest), highest))
        if self._left_s <= CHOOSE_BEFORE_S and not self._next:
            self._next = self._choose(wanted, cadence or self.tempo, highest)
        if self._left_s <= 0 and self._next:
            self._start(self._next, wanted, highest)
        elif not self._paper or not self._beat:
            self._steer(wanted, highest, step_s)
            if self._beat and abs(wanted / self.tempo - 1) > MOST_STRETCH and self._may_leave(bpm):
                self._left_s = min(self._left_s, CHOOSE_BEFORE_S)
        self.log.append((t, bpm, cadence, self.tempo))

    def learn(self) -> None:
        """Fold this workout's response of heart to cadence into the memory."""
        rows = np.array([(t, bpm, cadence) for t, bpm, cadence, _ in self.log if bpm and cadence])
        if len(rows) < _FEWEST_TO_LEARN:
            return
        times, bpms, cadences = rows.T
        if cadences.std() < 3:
            # So even a cadence shows nothing of how the heart responds.
            return
        slope = np.polyfit(_lagged(times, cadences)[_WARM_UP:], bpms[_WARM_UP:], 1)[0]
        response = float(np.clip(slope, 0.4, 2.5))
        self.memory.response = round((self.memory.response + response) / 2, 3)

    def results(self) -> dict[str, Any]:
        """The workout so far, for a page or a command."""
        fields = self.event(steps=0).fields()
        del fields["steps"], fields["response"]
        return fields

    def event(self, steps: int) -> PaceEvent:
        """The workout so far, with a point for each ten seconds."""
        plan = [self.planned_bpm(t) for t, *_ in self.log]
        actual = [bpm for _, bpm, *_ in self.log]
        errors = [abs(bpm - aim) for bpm, aim in zip(actual, plan, strict=True) if bpm]
        steps_s = np.diff([0, *(t for t, *_ in self.log)])
        no_signal_s = sum(step_s for step_s, bpm in zip(steps_s, actual, strict=True) if not bpm)
        return PaceEvent(
            title=self.workout.title,
            minutes=round(self._t / 60, 1),
            kcal=round(self.kcal),
            error_bpm=round(float(np.mean(errors)), 1) if errors else None,
            no_signal_s=round(no_signal_s),
            minute=[round(t / 60, 2) for t, *_ in self.log[::10]],
            actual=[round(bpm) if bpm else bpm for bpm in actual[::10]],
            plan=[round(aim) for aim in plan[::10]],
            steps=steps,
            response=self.memory.response,
        )

    def _highest(self, t: float, bpm: float | None) -> float:
        """The fastest tempo that is safe now, with a warning if that is why it is held."""
        if bpm is None:
            self._recent.clear()
            self.warning = (
                "No signal: the heartbeat is lost, so the music will not speed up. Check the strap."
            )
            return self.tempo
        if bpm > self.profile.maximum:
            self.warning = "The heart rate is above this person's maximum. Slow down, and rest."
            return min(self.tempo, max(0.9 * self.tempo, SLOWEST))
        self._cap_if_not_following(t, bpm)
        if self._cap < self.profile.cadence_ceiling and self.tempo > self._cap - 1:
            self.warning = "The heart is not following a faster beat, so the tempo stays here."
        else:
            self.warning = ""
        return self._cap

    def _cap_if_not_following(self, t: float, bpm: float) -> None:
        """Lower the cap on the tempo if the tempo has risen and the heart rate has hardly moved."""
        self._recent.append((t, bpm, self._settled))
        while t - self._recent[0][0] > _PATIENCE_S:
            self._recent.popleft()
        first_t, _, first_tempo = self._recent[0]
        if t - first_t <= 0.9 * _PATIENCE_S:
            return
        recent = np.array(self._recent)
        heart_rise, tempo_rise = recent[-10:, 1:].mean(axis=0) - recent[:10, 1:].mean(axis=0)
        if tempo_rise > 15 and heart_rise < 0.12 * tempo_rise:
            # Back to about where the heart was last seen to follow.
            self._cap = min(self._cap, float(first_tempo) + 5)

    def _steer(self, wanted: float, highest: float, step_s: float) -> None:
        """Move the tempo a little toward the wanted one, and never up past `highest`."""
        change = np.clip(wanted - self.tempo, -2 * _TEMPO_PER_S * step_s, _TEMPO_PER_S * step_s)
        self.tempo = min(self._reachable(self.tempo + float(change)), max(highest, self.tempo))

    def _wanted(self, t: float, bpm: float | None, cadence: float | None) -> float:
        if bpm is None:
            return self.tempo
        if self._paper:
            error = self.planned_bpm(t) - bpm
            wanted = (cadence or self.tempo) + error / USUAL_RESPONSE
        else:
            error = self.planned_bpm(t + _LOOK_AHEAD_S) - bpm
            wanted = self._settled + min(error / self.memory.response, _MOST_LEAD)
        if cadence is None:
            return min(wanted, self.tempo)
        return float(np.clip(wanted, cadence * (1 - MOST_CHANGE), cadence * (1 + MOST_CHANGE)))

    def _choose(self, wanted: float, cadence: float, highest: float) -> Song:
        """The unplayed song nearest to the wanted tempo."""
        stretch = 0 if self._paper else MOST_STRETCH

        def cost(song: Song) -> float:
            beat = self._beat_of(song, wanted)
            tempo = float(np.clip(wanted, beat * (1 - stretch), beat * (1 + stretch)))
            if tempo > highest or abs(tempo / cadence - 1) > MOST_CHANGE + 1e-6:
                return math.inf
            rating = self.memory.ratings.get(song.file, 0)
            total = abs(math.log(beat / wanted)) - 0.03 * rating
            # These outweigh any misfit of tempo: a disliked song comes late, and a repeat last.
            if rating < 0:
                total += 1
            if song.file in self._played:
                total += 2
            return total

        best = min(self._songs, key=cost, default=_OWN)
        if best is _OWN or math.isinf(cost(best)):
            return _INTERLUDE if self._songs else _OWN
        return best

    def _beat_of(self, song: Song, wanted: float) -> float:
        return song.bpm if self._paper else nearest_beat(song.bpm, wanted)

    def _start(self, song: Song, wanted: float, highest: float) -> None:
        self._beat = self._beat_of(song, wanted) if song.file else 0
        if not self._beat:
            tempo = self.tempo
        elif self._paper:
            tempo = self._beat
        else:
            tempo = self._reachable(wanted)
        if tempo > highest:
            # The heart has given cause for care since the song was chosen.
            song = _INTERLUDE
            self._beat = 0
            tempo = min(self.tempo, highest)
        self.song = song
        self.tempo = tempo
        self._next = None
        self._left_s = song.seconds
        self._played.add(song.file)

    def _reachable(self, tempo: float) -> float:
        if not self._beat:
            return tempo
        return float(
            np.clip(tempo, self._beat * (1 - MOST_STRETCH), self._beat * (1 + MOST_STRETCH))
        )

    def _may_leave(self, bpm: float | None) -> bool:
        """Whether the song may be cut short: it has had its time, or the person must slow down."""
        assert self.song
        played_s = self.song.seconds - self._left_s
        return played_s > _FAIR_HEARING_S or (bpm or 0) > self.profile.maximum


def _lagged(times: Floats, cadences: Floats) -> Floats:
    """The cadence as a heart follows it: smoothed by the heart's lag."""
    lagged = cadences.copy()
    for n in range(1, len(lagged)):
        pull = min((times[n] - times[n - 1]) / _HEART_LAG_S, 1)
        lagged[n] = lagged[n - 1] + (cadences[n] - lagged[n - 1]) * pull
    return lagged


def nearest_beat(bpm: float, wanted: float) -> float:
    """Whichever of a song's tempo, its half and its double is nearest to the wanted one."""
    return min((bpm / 2, bpm, bpm * 2), key=lambda beat: abs(math.log(beat / wanted)))
