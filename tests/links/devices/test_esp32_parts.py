"""The T-Watch's parsers and its beat, in real MicroPython with no hardware."""

import ast
import random
import subprocess
import sys
import unicodedata

import pytest

from tests.support.esp32.twatch import APP, evaluate, micropython

IN_THE_FIRMWARE = (
    "collections errno framebuf gc json machine math network os re socket struct sys time"
)


def test_every_file_compiles_for_the_esp32_and_needs_only_its_firmware(tmp_path):
    files = list(APP.glob("*.py"))
    imported = set()
    for file in files:
        command = [sys.executable, "-m", "mpy_cross", "-march=xtensawin", "-o", tmp_path / "out"]
        subprocess.run([*command, file], check=True)
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                imported.add(getattr(node, "module", node.names[0].name))
    assert imported - {file.stem for file in files} == {*IN_THE_FIRMWARE.split()}


@micropython
def test_times_keep_their_milliseconds_through_json(tmp_path):
    rng = random.Random(0)
    times = [rng.randrange(10 ** rng.randrange(1, 13)) for _ in range(300)]
    code = f"""
from clock import as_seconds, from_seconds
texts = [as_seconds(ms) for ms in {times}]
others = ["12", "0.99951", "-0.25", "1e-5", "1.5E2"]
print(json.dumps([texts, [from_seconds(text) for text in texts + others]]))"""
    texts, back = evaluate(tmp_path, code)
    assert [float(text) for text in texts] == [ms / 1000 for ms in times]
    assert back == [*times, 12_000, 1000, -250, 0, 150_000]


@micropython
def test_packets_are_found_however_the_stream_is_cut(tmp_path):
    sizes = [0, 1, 122, 123, 124, 125, 4000, 20_000, 7]
    code = f"""
import mqtt, random
random.seed(0)
stream = b"".join(mqtt.publish("é", "x" * size) for size in {sizes})
found = []
for most in (1, 3, 200, 512):
    reader, packets, at = mqtt.Reader(), [], 0
    while at < len(stream):
        count = random.randint(1, most)
        packets += reader.feed(stream[at : at + count])
        at += count
    found.append([mqtt.message_in(body) for _, body in packets])
print(json.dumps(found))"""
    assert evaluate(tmp_path, code) == [[["é", "x" * size] for size in sizes if size < 4096]] * 4


@micropython
def test_cues_that_waver_tap_each_beat_once_until_they_run_out(tmp_path):
    rng, start = random.Random(0), 400_000_000
    cues = {}
    for now in range(start, start + 20_000, 500):
        beat = (now - start) // 600 + 1
        t = (start + 600 * beat + rng.randint(-8, 8)) / 1000
        cues[now] = f'{{"beat":{beat},"t":{t},"period":0.6,"until":{now / 1000 + 2},"bar":3}}'
    code = f"""
import sys
sys.modules["machine"] = type("machine", (), {{"Pin": None}})
from beat import Beat
pulses, cues = [], {cues}
beat = Beat(type("Motor", (), {{"pulse": lambda _, *pulse: pulses.append(pulse)}})())
for now in range({start}, {start} + 30_000):
    if now in cues:
        beat.follow(cues[now], now)
    if not 5900 < now - {start} < 6200:
        beat.step(now)
print(json.dumps(pulses))"""
    pulses = evaluate(tmp_path, code)
    beats = [beat for beat in range(36) if beat != 10]
    assert [at - start for at, _ in pulses] == pytest.approx([600 * n for n in beats], abs=8)
    assert [length for _, length in pulses] == [50 if beat % 3 else 90 for beat in beats]


@micropython
def test_names_keep_their_letters_however_they_were_typed(tmp_path):
    kept = ["Zoë Šťastná", "François Muñoz", "Łucja Wałęsa", "Søren Åberg", "İpek Győző"]
    names = {name: name for name in kept} | {unicodedata.normalize("NFD", n): n for n in kept}
    names |= {"Nguyễn": "Nguyen", "O’Neil": "O'Neil", "Li 李": "Li ?", "\u0301a": "a"}
    code = f"""
import letters
accents = [accent[:3] for accent in letters._ACCENTS if accent[0]]
print(json.dumps([[letters.drawable(name) for name in {list(names)}], accents]))"""
    drawn, accents = evaluate(tmp_path, code)
    assert drawn == list(names.values())
    for mark, letters, plains in accents:
        assert unicodedata.normalize("NFD", letters) == mark.join(plains) + mark


@micropython
def test_settings_read_as_people_type_them_or_name_their_fault(tmp_path):
    usual = "watch = V3\nwifi = Home\ncode = AB\nroom = 10.0.0.2\n"
    right = ["V3", "Home", "", "10.0.0.2", 8765]
    cases = {
        usual.encode(): right,
        usual.replace("\n", "\r").encode("utf-8-sig"): right,
        f"{usual}# wifi = Old\n WATCH=v3 \nwifi = “Home”".encode(): right,
        f'{usual}password = " a=#b "'.encode(): ["V3", "Home", " a=#b ", "10.0.0.2", 8765],
        f"{usual}room = http://10.0.0.3:80/?secret=x".encode(): [*right[:3], "10.0.0.3", 80],
        f"{usual}room = laptop.local".encode(): "room must be like",
        f"{usual}room = 10.0.0.256".encode(): "room must be like",
        f"{usual}watch = S3".encode(): "V1, V2 or V3",
        f"{usual}code =".encode(): "fill in code",
        usual.encode("utf-16"): "UTF-8",
        f"{usual}wifi = Gäste".encode("cp1252"): "UTF-8",
    }
    code = f"""
import settings
found = []
for data in {list(cases)}:
    with open("settings.txt", "wb") as file:
        file.write(data)
    try:
        read = settings.Settings(settings.read_fields())
        found.append([read.board.name, read.wifi, read.password, read.host, read.port])
    except settings.SettingsError as error:
        found.append(str(error))
print(json.dumps(found))"""
    for found, wanted in zip(evaluate(tmp_path, code), cases.values(), strict=True):
        assert wanted in found if isinstance(wanted, str) else wanted == found
