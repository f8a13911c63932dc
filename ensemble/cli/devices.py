"""The commands that bring devices to a room, and the one that checks the machine."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from ensemble.cli.common import (
    AsJson,
    Broker,
    HttpPort,
    ModelFile,
    MqttPort,
    RoomName,
    reads_recordings,
    report,
    say,
)
from ensemble.errors import EnsembleError

if TYPE_CHECKING:
    from ensemble.motion.options import ReadOptions

app = Typer()


@app.command()
@reads_recordings
def replay(
    files: list[Path], broker: Broker = None, room: RoomName = "main", *, options: "ReadOptions"
) -> None:
    """Play each recording as a watch, in real time."""
    import asyncio

    from ensemble.cli.stopping import until_stopped
    from ensemble.clock import Clock
    from ensemble.links import replay as watch
    from ensemble.links.mqtt import Address
    from ensemble.links.uplink import Uplink
    from ensemble.links.wire import Seat, Topics, as_name
    from ensemble.motion.reader import read_recording

    recordings = [read_recording(file, options) for file in files]
    address = Address.parse(broker).as_owner()
    topics = Topics(room)
    clock = Clock()
    stems = [as_name(file.name.split(".")[0]) for file in files]
    names = [stem if stems.count(stem) == 1 else f"{stem}-{n}" for n, stem in enumerate(stems, 1)]
    seats: dict[str, Seat] = {}

    def told(name: str, seat: Seat) -> None:
        if seats.get(name) != seat:
            say(f"{name} plays as {seat.name}." if seat.playing else f"{name}: {seat.reason}")
        seats[name] = seat

    async def main() -> None:
        async with asyncio.TaskGroup() as tasks:
            for name, recording in zip(names, recordings, strict=True):
                uplink = Uplink(address, topics, name, "recording")
                tasks.create_task(watch.replay(uplink, recording, clock, told=partial(told, name)))

    until_stopped(main())


@app.command()
def bridge(
    only: Annotated[
        list[str] | None, Argument(help="Words in the names or addresses to connect.")
    ] = None,
    serial: Annotated[list[str] | None, Option(help="A WitMotion sensor's USB port.")] = None,
    baud: Annotated[int, Option(help="Its speed.")] = 115_200,
    scan: Annotated[bool, Option("--scan", help="Only list the devices in reach.")] = False,
    broker: Broker = None,
    room: RoomName = "main",
    as_json: AsJson = False,
) -> None:
    """Connect Bluetooth and USB sensors to a room, until Ctrl-C."""
    import asyncio

    from ensemble.cli.stopping import until_stopped
    from ensemble.clock import Clock
    from ensemble.links.bridge import Bridge, Radio
    from ensemble.links.devices.wit import read_serial
    from ensemble.links.mqtt import Address
    from ensemble.links.uplink import Uplink
    from ensemble.links.wire import Topics, as_name

    if scan:
        found = [
            {"id": f.id, "kind": f.kind.kind, "address": f.device.address}
            for f in asyncio.run(Radio().scan())
        ]
        lines = [f"{f['id']}  {f['kind']}  {f['address']}" for f in found]
        report({"devices": found}, as_json, *lines or ["No known device is in reach."])
        return
    address = Address.parse(broker).as_owner()
    topics = Topics(room)

    async def main() -> None:
        async with asyncio.TaskGroup() as tasks:
            for port in serial or ():
                uplink = Uplink(
                    address, topics, f"wit-{as_name(Path(port).name)}", "WitMotion on USB"
                )
                tasks.create_task(read_serial(port, baud, uplink, Clock(), say))
            if only or not serial:
                tasks.create_task(Bridge(address, topics, Radio(), say).run(only or ()))

    until_stopped(main())


@app.command()
def login(device: str, as_json: AsJson = False) -> None:
    """Give the password with which a device of your own joins a room that is on the LAN."""
    from ensemble.links.access import Keys
    from ensemble.links.wire import is_name

    if not is_name(device):
        raise EnsembleError("A device's id has up to 64 characters, none of them /, + or #.")
    password = Keys.of_this_machine().password(device)
    report({"user": device, "password": password}, as_json, f"User {device}, password {password}")


@app.command()
def doctor(
    model: ModelFile = None,
    mqtt_port: MqttPort = 1883,
    http_port: HttpPort = None,
    as_json: AsJson = False,
) -> None:
    """Check this machine, and say what to do about each fault."""
    from ensemble.console.checkup import told_faults
    from ensemble.console.doctor import examine
    from ensemble.log import last_faults

    checks = examine(model, mqtt_port, http_port)
    lines = [
        f"{'ok   ' if check['ok'] else 'FAULT'} {check['name']}: {check['says']}"
        for check in checks
    ]
    faults = [str(entry) for entry in last_faults()]
    found = {"ok": all(check["ok"] for check in checks), "checks": checks, "faults": faults}
    report(found, as_json, *lines, *told_faults(faults))
