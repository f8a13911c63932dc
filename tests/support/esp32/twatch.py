"""A T-Watch 2020 whose program runs in real MicroPython, with the chips and the radio simulated."""

import json
import shutil
import subprocess
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
import pytest

from tests.support.esp32.chips import Axp202, Bma423, Drv2605, St7789
from tests.support.esp32.radio import NETWORK, Radio
from tests.support.live import until
from tests.support.needs import program

HERE = Path(__file__).parent
APP = HERE.parents[2] / "devices/esp32"
micropython = pytest.mark.skipif(
    not (program("node") and (HERE.parents[1] / "node_modules/@micropython").is_dir()),
    reason="needs Node, and MicroPython, which `make test` installs with npm",
)
BACKLIGHTS = {1: 12, 2: 25, 3: 15}
MOTOR, CHIP_SELECT, IS_DATA = 4, 5, 27
ENODEV = 19


def flash(folder, **changes):
    """Copy the app to a folder, and fill in its settings as Notepad would save them."""
    shutil.copytree(APP, folder, dirs_exist_ok=True)
    usual = {"wifi": NETWORK[0], "password": NETWORK[1], "room": "127.0.0.1", "code": "X"}
    lines = (APP / "settings.txt").read_text().splitlines()
    for name, value in (usual | changes).items():
        lines = [f"{name} = {value}" if line.startswith(name) else line for line in lines]
    (folder / "settings.txt").write_text("\n".join(lines), "utf-8-sig", newline="\r\n")
    return folder


def evaluate(folder, code):
    """What some code prints as JSON, in MicroPython and beside the app's files."""
    script = flash(folder / "flash").with_name("script.py")
    script.write_text(f"import json\n{code}", "utf-8")
    command = ["node", HERE / "host.mjs", folder / "flash", script]
    said = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=100).stderr
    assert "Traceback" not in said, said
    return json.loads(said)


class TWatch:
    """On for the length of a `with` block. Its flash is a folder."""

    def __init__(self, folder, version=3):
        self.folder, self.version = folder, version
        self.power, self.sensor, self.driver = Axp202(), Bma423(version), Drv2605()
        self.display, self.radio = St7789(), Radio()
        self.pulses = []
        """The motor's starts in Unix time, each with its length once it has stopped."""
        self.raise_while_buzzing = self.watchdog_ms = self._failure = self._font = None
        self.was_reset, self.sensor_answers = False, True
        self.longest_painting = self._painting = 0
        """The most bytes that went to the screen between two readings of the sensor."""
        self._pins, self._samples = {}, 0

    def __enter__(self):
        self._printed = tempfile.TemporaryFile("w+")
        command = ["node", HERE / "host.mjs", self.folder, HERE / "firmware.py"]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": self._printed}
        self.process = subprocess.Popen(command, encoding="utf-8", **pipes)
        self._on = True
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._on = False
        self._thread.join(20)
        self.process.kill()
        self.process.wait()
        self.radio.end()
        with self._printed:
            self._printed.seek(0)
            self.printed = self._printed.read()
        print(self.printed)
        if self._failure:
            raise self._failure

    @property
    def buzzing(self):
        return bool(self.pulses) and len(self.pulses[-1]) == 1

    def screen(self):
        lit = self._pins.get(BACKLIGHTS[self.version]) and self.power.millivolts("ldo2") == 3300
        glass = self.display.glass()
        return glass if lit and glass is not None else np.zeros((240, 240), bool)

    def find(self, line):
        """The top and the scale of a whole line in the built-in font, if the screen has it."""
        screen = self.screen()
        for scale in range(2, 6):
            if screen.any() and (margin := 120 - 4 * scale * len(line)) >= 0:
                ink = np.hstack([self._font[ord(letter) - 32] for letter in line])
                wanted = np.pad(ink.repeat(scale, 0).repeat(scale, 1), ((0, 0), (margin, margin)))
                at = screen.tobytes().find(wanted.tobytes())
                if at >= 0:
                    return at // 240, scale
        return None

    def says(self, *lines):
        """Wait until the screen has all of these lines."""
        until(lambda: self._failure or all(map(self.find, lines)), 40, step=0.1)
        assert not self._failure

    def _serve(self):
        with self.process.stdout as questions, self.process.stdin as answers:
            try:
                while (line := questions.readline()) and self._on:
                    print(json.dumps(self._answer(*json.loads(line))), file=answers, flush=True)
            except Exception as error:
                self._failure = error
            answers.close()
            self.process.wait()

    def _answer(self, kind, *arguments):
        if self.raise_while_buzzing and self.buzzing and kind == "radio":
            name, self.raise_while_buzzing = self.raise_while_buzzing, None
            return {"raise": name, "with": "Out of memory"}
        try:
            return getattr(self, f"_on_{kind}")(*arguments)
        except OSError as error:
            return {"raise": "OSError", "with": error.errno}

    def _chips(self):
        chips = {0x35: self.power} | ({0x19: self.sensor} if self.sensor_answers else {})
        enabled = self.version == 2 and self.power.values[0x90] & 0x07 == 1
        return chips | ({0x5A: self.driver} if enabled else {})

    def _chip(self, address):
        if address not in self._chips():
            raise OSError(ENODEV, "")
        return self._chips()[address]

    def _note_motor(self):
        runs = self.driver.runs if self.version == 2 else bool(self._pins.get(MOTOR))
        if runs and not self.buzzing:
            self.pulses.append((time.time(),))
        elif self.buzzing and not runs:
            self.pulses[-1] += (time.time() - self.pulses[-1][0],)

    def _on_font(self, text):
        self._font = np.unpackbits(np.frombuffer(bytes.fromhex(text), "u1")).reshape(-1, 8, 8) > 0

    def _on_pin(self, number, level):
        assert number != MOTOR or self.version != 2, "on a V2 that pin is the memory card's"
        self._pins[number] = level
        self._note_motor()

    def _on_scan(self):
        return sorted(self._chips())

    def _on_i2c_read(self, address, register, count):
        if address == 0x19:
            self._samples, self._painting = self._samples + 1, 0
        return self._chip(address).read(register, count).hex()

    def _on_i2c_write(self, address, register, text):
        self._chip(address).write(register, *bytes.fromhex(text))
        self._note_motor()

    def _on_spi(self, text):
        if self._samples:
            self._painting += len(text) // 2
            self.longest_painting = max(self.longest_painting, self._painting)
        powered = self.power.millivolts("ldo3" if self.version == 2 else "ldo2") == 3300
        if powered and self._pins[CHIP_SELECT] == 0:
            self.display.take(bytes.fromhex(text), is_data=self._pins[IS_DATA])

    def _on_radio(self, action, *arguments):
        return getattr(self.radio, action)(*arguments)

    def _on_watchdog(self, timeout_ms):
        self.watchdog_ms = timeout_ms

    def _on_reset(self):
        self.was_reset = True
