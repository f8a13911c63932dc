"""Mosquitto, with the configuration in deploy/."""

import os
import shutil
import subprocess
from pathlib import Path

from ensemble.links import lan
from tests.support.live import LiveRoom, flicks, free_port, mosquitto, until
from tests.support.needs import needs


@needs("mosquitto")
def test_on_a_clinics_broker_one_room_cannot_hear_another(tmp_path):
    deploy, port = Path(__file__).parents[2] / "deploy", free_port()
    for name in ("broker.crt", "broker.key"):
        shutil.copy(lan.certificate(["127.0.0.1"]), tmp_path / name)
    shutil.copy(deploy / "access", tmp_path)
    (tmp_path / "passwords").write_text("hall:h\ngarden:g\nhall-watch1:w\n")
    subprocess.run(
        ["mosquitto_passwd", "-U", tmp_path / "passwords"], check=True, capture_output=True
    )
    configuration = (deploy / "mosquitto.conf").read_text().replace("8883", f"{port} 127.0.0.1")
    if os.geteuid() == 0:
        configuration += "user root\n"
    tls = str(tmp_path / "broker.crt")
    url = f"mqtts://hall:h@127.0.0.1:{port}?ca={tls}"
    with (
        mosquitto(tmp_path, port, configuration),
        LiveRoom(
            "--broker", url, name="hall", login={"user": "hall", "password": "h", "tls": tls}
        ) as room,
    ):
        garden = room.connect("#", "ensemble/hall/#", user="garden", password="g", tls=tls)
        watch = room.connect("#", user="hall-watch1", password="w", tls=tls)
        streams = [
            garden.stream("spy", flicks("forward"), room="hall"),
            watch.stream("watch2", flicks("backward"), room="hall"),
            watch.stream("watch1", flicks("flick_up"), room="hall"),
        ]
        until(lambda: room.state["players"])
        room.post("/api/buzz", device="watch1")
        for stream in streams:
            stream.join()
        assert [note["gesture"] for note in room.notes()] == ["flick_up"]
        assert not garden.heard
        leaves = {topic.rsplit("/", 1)[1] for topic, _ in watch.heard}
        assert leaves == {"ping", "cue", "seat", "buzz"}
        assert room.connect(tls=tls).refused
        assert ":h@" not in room.said
