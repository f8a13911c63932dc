"""A process that lists the outputs when asked. The one that plays cannot see them change."""

import os

from ensemble.child import Parent
from ensemble.sound.outputs import sound_cards


def main() -> None:
    """Answer each line with the list, until the parent closes or dies."""
    parent = Parent()
    for _ in parent.lines():
        parent.reply(cards=sound_cards())


if __name__ == "__main__":
    main()
    os._exit(0)
