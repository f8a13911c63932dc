"""The files that are double-clicked, the versions that they install, and the workflow that runs them."""

import contextlib
import ctypes
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path

import psutil
import pytest
import soundfile
import uv
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from ensemble.gestures.sets import write_takes
from ensemble.gestures.starter import simulated_set
from launcher import pin, start
from tests.releases import tour
from tests.support.launcher import FILES, ROOT, Download
from tests.support.live import FREE_PORTS, WINDOWS, LaunchedRoom, flicks, until

SCRIPTS = Path(sysconfig.get_path("scripts"))
SYSTEMS = ("x86_64-pc-windows-msvc", "aarch64-apple-darwin", "x86_64-manylinux_2_28")
with_sh = pytest.mark.skipif(WINDOWS, reason="needs sh")


def pins(text):
    return [Requirement(line) for line in text.splitlines() if not line.startswith("#")]


def test_the_pins_are_in_step_with_pyproject_and_name_no_host():
    text = pin.PINS.read_text()
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    for wanted in map(
        Requirement, [*project["project"]["dependencies"], *project["build-system"]["requires"]]
    ):
        own = [each for each in pins(text) if each.name == canonicalize_name(wanted.name)]
        versions = [str(each.specifier).removeprefix("==") for each in own]
        assert versions and all(v in wanted.specifier for v in versions), (
            f"{wanted}: run `make pins`"
        )
    assert "://" not in text
    assert not pin.CUDA.search(text)


def test_the_launchers_fetch_the_same_uv_and_python():
    shell, windows = ((ROOT / name).read_text() for name in ("launcher/start.sh", FILES["win32"]))
    for pattern in (r"/uv/([\d.]+)/install", r"cpython-([\d.]+)-"):
        assert len({*re.findall(pattern, shell)}) == 1
        assert {*re.findall(pattern, shell)} == {*re.findall(pattern, windows)}


def test_the_windows_file_is_ascii_with_its_own_line_ends():
    data = (ROOT / FILES["win32"]).read_bytes()
    assert data.isascii()
    assert data.count(b"\n") == data.count(b"\r\n") > 0


@with_sh
def test_the_shell_launchers_can_be_run_and_pass_shellcheck():
    files = [
        ROOT / name for name in (FILES["darwin"], FILES["linux"], "launcher/start.sh", ".ci/run")
    ]
    assert all(os.access(file, os.X_OK) for file in files)
    subprocess.run([SCRIPTS / "shellcheck", *files], check=True)


def test_the_workflow_fits_its_schema():
    check = [SCRIPTS / "check-jsonschema", "--builtin-schema", "vendor.github-workflows"]
    subprocess.run([*check, ROOT / ".github/workflows/test.yml"], check=True)


@with_sh
@pytest.mark.parametrize(
    ("file", "machine", "words"),
    [
        ("darwin", {"uname": "echo Darwin", "sysctl": "exit 1"}, "Mac with an Intel processor"),
        (
            "darwin",
            {"uname": "echo Darwin", "sysctl": "echo 1", "sw_vers": "echo 13.6"},
            "macOS 14",
        ),
        ("linux", {"uname": '[ "$1" = -s ] && echo Linux || echo aarch64'}, "Intel or AMD"),
        ("linux", {"uname": '[ "$1" = -s ] && echo Linux || echo x86_64'}, "needs the internet"),
    ],
)
def test_a_machine_that_cannot_run_it_is_told_so_plainly(tmp_path, file, machine, words):
    for name, script in (machine | {"curl": "exit 6"}).items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    env = {"PATH": f"{tmp_path}:{os.defpath}", "HOME": str(tmp_path)}
    done = subprocess.run([ROOT / FILES[file]], env=env, input="", capture_output=True, text=True)
    assert done.returncode == 1
    assert words in done.stderr
    assert done.stderr.count("\n") == 1


def test_a_missing_visual_cpp_runtime_is_named(tmp_path, monkeypatch):
    def missing(name):
        raise FileNotFoundError(name)

    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(ctypes, "CDLL", missing)
    with pytest.raises(start.SetUpError, match=r"Visual C\+\+ runtime"):
        start.check_machine(tmp_path)


def test_only_a_change_to_what_is_installed_makes_a_new_version(tmp_path):
    package = tmp_path / "a" / "ensemble"
    (package / "__pycache__").mkdir(parents=True)
    (package / "room.py").write_text("one")
    first = start.fingerprint(tmp_path / "a")
    for litter in ("__pycache__/room.pyc", ".DS_Store"):
        (package / litter).write_text("litter")
    moved = (tmp_path / "a").rename(tmp_path / ".b")
    assert start.fingerprint(moved) == first
    (moved / "ensemble/room.py").write_text("two")
    assert start.fingerprint(moved) != first


@pytest.mark.slow
@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13", "3.14"])
def test_the_pins_are_complete_and_resolve_from_wheels_alone(system, python):
    """Only the wheels' lists of requirements are fetched."""
    command = [
        uv.find_uv_bin(),
        "pip",
        "compile",
        "pyproject.toml",
        pin.PINS,
        "--only-binary",
        ":all:",
    ]
    target = ["--python-platform", system, "--python-version", python]
    resolved = subprocess.check_output(
        [*command, *target, "--no-config", "--no-annotate", "--no-header"],
        cwd=ROOT,
        env=os.environ | {"MACOSX_DEPLOYMENT_TARGET": "14.0"},
        text=True,
    )
    needed = {each.name for each in pins(resolved) if not pin.CUDA.match(each.name)}
    assert {"torch", "pyo"} <= needed <= {each.name for each in pins(pin.PINS.read_text())}


@pytest.fixture
def download(tmp_path):
    made = Download(tmp_path)
    yield made
    shutil.rmtree(made.program, ignore_errors=True)


def break_off(download, at):
    """Start the set-up, and close its window when it says this."""
    command = [*download.command, *FREE_PORTS]
    with psutil.Popen(command, env=download.env, stdout=subprocess.PIPE, text=True) as window:
        assert any(at in line for line in window.stdout)
        for process in [window, *window.children(recursive=True)]:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()


@pytest.mark.slow
def test_the_launcher_goes_from_a_clean_folder_to_a_playing_room(download, tmp_path, home):
    tour.unpack(tour.RELEASES[0], tmp_path)
    kept = {path: path.read_bytes() for path in home.glob("sets/*/*")}
    earlier_version = download.program / "v-earlier"
    earlier_version.mkdir(parents=True)
    (earlier_version / "ready").touch()

    break_off(download, at="Step 2")
    assert download.version == earlier_version
    download.env["UV_OFFLINE"] = "1"

    with LaunchedRoom(command=download.command, env=download.env, cwd=tmp_path) as room:
        assert "Step 3 of 3" in room.said
        assert not earlier_version.exists()
        assert not [*download.version.rglob("nvidia*.dist-info")]
        assert room.play("a", "forward") == ["forward"]
        assert download.compiled_since_set_up(".pyc", ".nbc") == []

        assert f"already running.\nConsole: {room.url}/" in download.click()
        with (download.folder / "pyproject.toml").open("a") as file:
            file.write("# A later version.\n")
        assert "To upgrade, stop it" in download.click()

        has_what_is_shipped(room, download)
        assert "Ann" in room.http.get("/api/people").text
        room.post("/api/record", on=True)
        until(lambda: room.state["sound"]["recording"])
        room.client.stream("a", flicks("forward")).join()
        recordings = room.post("/api/stop")["recordings"]
        assert room.process.wait(30) == 0
        assert soundfile.info(recordings[-1]).duration > 1

    assert kept and all(path.read_bytes() == data for path, data in kept.items())
    write_takes(tmp_path / "set.csv", simulated_set(2, seed=0)[:12])
    old_model = next(home.glob("sets/*/*.safetensors"))
    for command in (
        ["train", "set.csv", "--out", "new"],
        ["evaluate", old_model.parent, "--model", old_model],
    ):
        subprocess.run([*download.ensemble, *command], cwd=tmp_path, check=True)
    assert download.compiled_since_set_up(".nbc") == []


def has_what_is_shipped(room, download):
    for path in ("/", "/pages/room.js", "/phone/phone.js", "/api/report.html"):
        assert room.http.get(path).status_code == 200
    assert len(room.http.get("/api/routines").json()["routines"]) >= 5
    assert len(room.http.get("/api/pace").json()["workouts"]) >= 3
    shipped = {path.name for path in download.version.glob("**/ensemble/shipped/**/*")}
    assert {"activities.safetensors", "app.js"} <= shipped
