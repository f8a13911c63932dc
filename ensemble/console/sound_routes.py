"""The routes that choose where the sound and the MIDI notes go."""

import asyncio
import dataclasses
from typing import Annotated

from fastapi import APIRouter, Body

from ensemble.console.context import Console, Here, Json, Text
from ensemble.errors import EnsembleError
from ensemble.notices import failure
from ensemble.room.midi_ports import midi_outputs
from ensemble.room.outputs import MidiPort, Outputs
from ensemble.room.server import Options
from ensemble.sound.cards import offered
from ensemble.sound.commands import PREVIEW, Strike
from ensemble.store.preferences import Preferences

router = APIRouter(prefix="/api")
_BLOCKS = (128, 256, 512, 1024, 2048)
_TEST_PITCHES, _TEST_STEP_S = (60, 64, 67, 72), 0.25


def with_remembered_sound(options: Options, preferences: Preferences) -> Options:
    """The options, with the remembered output and block wherever no flag has chosen."""
    chosen = preferences.at_start
    if options.audio != "auto":
        return options
    return dataclasses.replace(
        options,
        audio=chosen.audio or "auto",
        audio_may_be_away=bool(chosen.audio),
        block=options.block or chosen.block or None,
    )


def open_remembered_midi(console: Console) -> None:
    """Send to the remembered MIDI output. One that is away keeps no room from opening."""
    outputs, name = _outputs(console), console.preferences.at_start.midi
    if name and not outputs.midi_name:
        try:
            outputs.use_midi(MidiPort(name))
        except EnsembleError as error:
            console.room.say(failure(error, after="Choose MIDI out again under This computer."))


@router.get("/sound")
async def sound(console: Here) -> Json:
    """The outputs as they are now, and what is chosen."""
    engine = console.server.engine
    names = offered(await asyncio.to_thread(engine.lookout.look))
    return {
        "outputs": names,
        "output": engine.route.audio,
        "blocks": _BLOCKS,
        "block": engine.route.block if engine.route.fixed_block else 0,
    }


@router.post("/sound")
async def choose_sound(output: Text, console: Here, block: Annotated[int, Body()] = 0) -> None:
    """Move the sound to an output, or with `auto` to the computer's default, and remember it."""
    engine = console.server.engine
    if block not in (0, *_BLOCKS, engine.route.block):
        raise EnsembleError(f"The buffer must be one of {', '.join(map(str, _BLOCKS))}, or 0.")
    if output not in ("auto", engine.route.audio, *(await sound(console))["outputs"]):
        raise EnsembleError(f"{output} is not there. Plug it in, and look again.")
    # These two are for one start alone: remembered, they could leave the next room silent.
    remembered = {} if output in ("none", "jack") else {"audio": "" if output == "auto" else output}
    console.preferences.change(block=block, **remembered)
    engine.choose(output, block or None)


@router.post("/sound/test")
async def play_test_sound(console: Here) -> None:
    """Play four rising notes."""
    room, engine = console.room, console.server.engine
    if not engine.playing:
        raise EnsembleError("The sound is starting. Try again in a moment.")
    if not engine.output:
        raise EnsembleError(engine.describe().plain)
    if room.silenced:
        raise EnsembleError("The room is silenced. Press Sound on again.")
    if room.paused:
        raise EnsembleError("The room is paused. Press Go on first.")
    if not room.seats.score.setup.ceiling:
        raise EnsembleError("Raise “Never louder than”, under Who is here, Fine settings.")
    first = console.server.clock() + room.lead_s
    for step, pitch in enumerate(_TEST_PITCHES):
        room.strike(Strike(first + step * _TEST_STEP_S, PREVIEW, "marimba", pitch, 0.8))


@router.get("/midi")
async def midi(console: Here) -> Json:
    """The MIDI outputs as they are now, the one in use, and why there are none, if that is so."""
    try:
        names, trouble = await asyncio.to_thread(midi_outputs), ""
    except EnsembleError as error:
        names, trouble = [], error.for_a_page
    return {"outputs": names, "output": _outputs(console).midi_name, "trouble": trouble}


@router.post("/midi")
async def choose_midi(output: Text, console: Here) -> None:
    """Send the notes to a MIDI output, or with no name to none, and remember it."""
    outputs = _outputs(console)
    if output and output not in (outputs.midi_name, *(await midi(console))["outputs"]):
        raise EnsembleError(f"{output} is not there. Plug it in, and look again.")
    if output == outputs.midi_name:
        # It may have been unplugged meanwhile, and Windows opens a port only once.
        await outputs.send_midi_to("")
    await outputs.send_midi_to(output)
    console.preferences.change(midi=output)


def _outputs(console: Console) -> Outputs:
    outputs = console.room.outputs
    assert outputs
    return outputs
