"""Whose turn it is to have the tune. Nobody can hold a group up by keeping still."""

from collections.abc import Mapping, Sequence

_ROLES = ("chords", "bass", "percussion")


class Turns:
    """The tune goes round the players in the order of their seats. Each has a part for between."""

    def __init__(self) -> None:
        self.holder: str | None = None
        self.roles: dict[str, str] = {}
        self.hinted = False
        self.unanswered = 0
        """How many turns in a row have passed with no movement."""
        self._players: list[str] = []
        self._resting: set[str] = set()
        """Those who have let a turn go by, and have not moved since. A spare watch is one."""
        self._due = 0.0

    def seat(self, players: Sequence[str], due: float, suited: Mapping[str, str]) -> None:
        """Take the players who are here now. If the holder has left, the next has the tune.

        Whoever is `suited` to a part has it, and the others fill the parts that have fewest.
        """
        holder_left = self.holder not in players
        if holder_left and self.holder:
            after = self._players[self._players.index(self.holder) + 1 :]
            self.holder = next((player for player in after if player in players), None)
        self._players = list(players)
        self.roles = {player: role for player, role in self.roles.items() if player in players}
        self.roles |= {player: suited[player] for player in players if player in suited}
        for player in players:
            if player not in self.roles:
                self.roles[player] = min(_ROLES, key=[*self.roles.values()].count)
        if holder_left:
            self.holder = self.holder or next(iter(players), None)
            self.wait_from(due)

    def wait_from(self, due: float) -> None:
        """The holder's next movement is expected from this time on."""
        self._due, self.hinted = due, False

    def pass_on(self, due: float) -> None:
        """Give the tune to the next player who is not resting, or with none to the next."""
        if self.holder:
            following = self._players.index(self.holder) + 1
            in_turn = self._players[following:] + self._players[:following]
            self.holder = min(in_turn, key=lambda player: player in self._resting)
        self.wait_from(due)

    def moved(self, player: str) -> None:
        """A player who has moved has their turns again."""
        self._resting.discard(player)

    def watch(self, now: float, patience_s: float) -> bool:
        """Pass the tune on if a hint has gone unanswered. Say whether a hint should sound now."""
        if not self.holder or now < self._due + patience_s:
            return False
        if not self.hinted:
            self.hinted = True
            # When the whole group has stopped, the song waits in silence.
            return self.unanswered < len(self._players)
        if len(self._players) > 1 and now > self._due + 2 * patience_s:
            self.unanswered += 1
            self._resting.add(self.holder)
            self.pass_on(now)
        return False
