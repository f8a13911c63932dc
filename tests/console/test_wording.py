"""No page is told a flag or a command. The real messages are read from the source, and provoked."""

import ast
import asyncio
import json
import pickle
import re
from pathlib import Path

import pytest

import ensemble
from ensemble.console.jobs import Jobs
from ensemble.console.wording import error_response
from ensemble.errors import Code, EnsembleError
from ensemble.motion.options import ReadOptions
from tests.support.live import LiveRoom, refusal

PACKAGE = Path(ensemble.__file__).parent
FOR_A_TERMINAL = re.compile(r"(?<![^\s(])--[a-z]|`|\bensemble [a-z]|ENSEMBLE_[A-Z]|\bpip ")
ONLY_IN_A_TERMINAL = {"Option", "Argument", "Typer", "UsageError"}


def called(call):
    return ast.unparse(call.func)


def set_aside(function):
    """The parts of what is put in a variable that is only ever used as a `terminal_cure`."""
    nodes = list(ast.walk(function))
    keywords = [n for n in nodes if isinstance(n, ast.keyword) and n.arg == "terminal_cure"]
    cures = {part for keyword in keywords for part in ast.walk(keyword)}
    read = [n for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Load)]
    names = {n.id for n in read if n in cures} - {n.id for n in read if n not in cures}
    assigned = [
        n for n in nodes if isinstance(n, ast.Assign) and ast.unparse(n.targets[0]) in names
    ]
    return {part for assignment in assigned for part in ast.walk(assignment)}


def page_words(node):
    """Each string of several words that a page could be shown."""
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return
    if isinstance(node, ast.JoinedStr) and " " not in ast.unparse(node):
        return
    if isinstance(node, ast.FunctionDef):
        aside = set_aside(node)
        yield from (each for child in node.body for each in page_words(child) if each not in aside)
        return
    children = list(ast.iter_child_nodes(node))
    if isinstance(node, ast.Call):
        if called(node) in ONLY_IN_A_TERMINAL:
            return
        given = {keyword.arg: keyword for keyword in node.keywords}
        if "terminal_cure" in given and "cure" in given:
            children.remove(given["terminal_cure"])
        if called(node) == "notice" and len(node.args) == 3:
            children.remove(node.args[1])  # The third is for a page.
        if "terminal_text" in given:
            children.remove(given["terminal_text"])
    if isinstance(node, ast.Constant) and isinstance(node.value, str) and " " in node.value:
        yield node
    if isinstance(node, ast.FormattedValue) and ast.unparse(node.value) == "flag":
        yield ast.copy_location(ast.Constant("--flag"), node)
    for child in children:
        yield from page_words(child)


def flags_for_a_page(tree):
    return [node.lineno for node in page_words(tree) if FOR_A_TERMINAL.search(node.value)]


def terminal_lines_passed_on(tree):
    """Where a caught error becomes text with the terminal's cure in it."""
    return [
        node.lineno
        for handler in ast.walk(tree)
        if isinstance(handler, ast.ExceptHandler)
        and handler.name
        and ast.unparse(handler.type) == "EnsembleError"
        for node in ast.walk(handler)
        if (isinstance(node, ast.FormattedValue) and ast.unparse(node.value) == handler.name)
        or (isinstance(node, ast.Call) and ast.unparse(node) == f"str({handler.name})")
    ]


def found_in_source(find, but=()):
    files = {path.relative_to(PACKAGE).as_posix(): path for path in PACKAGE.rglob("*.py")}
    assert len(files) > 100
    return [
        f"{name}:{line}"
        for name, path in sorted(files.items())
        if name not in but
        for line in find(ast.parse(path.read_text(encoding="utf-8")))
    ]


def test_every_message_that_names_a_flag_or_a_command_has_other_words_for_a_page():
    assert found_in_source(flags_for_a_page, but=["console/doctor.py"]) == []


def test_no_caught_error_is_passed_on_in_a_terminals_words():
    only_printed = (
        "cli/main.py",
        "console/doctor.py",
        "activities/song/song_commands.py",
        "activities/teach/lesson.py",
    )
    assert found_in_source(terminal_lines_passed_on, but=only_printed) == []


@pytest.mark.parametrize(
    ("find", "source", "faulty"),
    [
        (flags_for_a_page, 'EnsembleError(f"{name}: no rate. Give --hz.")', True),
        (flags_for_a_page, 'EnsembleError(f"It is in use. Choose with {flag}.")', True),
        (flags_for_a_page, 'def f(): a = "Give --hz."; E(cure="B", terminal_cure=a)', False),
        (flags_for_a_page, 'def f(): a = "Give --hz."; E(cure=a, terminal_cure=a)', True),
        (flags_for_a_page, 'notice("code", "Give --hz.")', True),
        (flags_for_a_page, 'notice("code", "Give --hz.", "Export it.")', False),
        (flags_for_a_page, 'CURE = "See `ensemble people`."', True),
        (flags_for_a_page, 'EnsembleError("No rate.", terminal_cure="Give --hz.")', True),
        (flags_for_a_page, 'E("No rate.", cure="Give --hz.", terminal_cure="Give --hz.")', True),
        (flags_for_a_page, 'E("No rate.", cure="Export it.", terminal_cure="Give --hz.")', False),
        (terminal_lines_passed_on, 'try: f()\nexcept EnsembleError as e: g(f"No: {e}")', True),
        (terminal_lines_passed_on, "try: f()\nexcept EnsembleError as e: g(str(e))", True),
        (terminal_lines_passed_on, "try: f()\nexcept EnsembleError as e: g(e.for_a_page)", False),
    ],
)
def test_the_walks_find_what_they_look_for(find, source, faulty):
    assert bool(find(ast.parse(source))) == faulty


def test_an_error_of_one_line_is_as_released():
    error = EnsembleError("It broke. Mend it.")
    assert (str(error), error.args) == ("It broke. Mend it.", ("It broke. Mend it.",))
    assert (error.for_a_page, error.code) == ("It broke. Mend it.", "refused")
    assert (str(EnsembleError()), EnsembleError("a", 2).args) == ("", ("a", 2))


def test_both_cures_outlast_wrapping_and_the_way_between_processes(tmp_path):
    (path := tmp_path / "f.csv").write_text("ax,ay,az\n" + "0,0,9.8\n" * 100)
    with pytest.raises(EnsembleError) as caught:
        ensemble.read_recording(path)
    wrapped = caught.value.renamed(path, "Ann --best.csv").after("Set 2: ")
    for error in (pickle.loads(pickle.dumps(wrapped)), EnsembleError.unpacked(wrapped.packed())):
        cause = "Set 2: Ann --best.csv: it has no time column."
        assert str(error) == f"{cause} Give its rate with --hz."
        assert error.for_a_page == f"{cause} Use the file just as its app or device saved it."
        assert error.code == Code.UNCLEAR


def test_a_mistake_in_a_flag_is_told_only_to_the_terminal():
    with pytest.raises(EnsembleError, match=r"^--hz is out of range") as caught:
        ReadOptions(hz=0)
    body = json.loads(error_response(caught.value.after("f: ")).body)
    assert body["code"] == "usage"
    assert not FOR_A_TERMINAL.search(" ".join(body.values()))


def test_a_job_that_dies_without_an_error_of_its_own_names_no_flag():
    with pytest.raises(EnsembleError) as caught:
        asyncio.run(Jobs().run("Drawing", "day", "picture", "f", "--date=2026-99-99"))
    assert (caught.value.code, caught.value.cause) == ("failed", "Drawing met a fault in Ensemble.")


@pytest.mark.parametrize(
    ("refused", "cured", "row", "advice"),
    [
        ("t,x,y,z", "t,ax (g),ay (g),az (g)", lambda n: f"{n / 50},{n % 7 - 3},0,0", "ax (g)"),
        ("time,ax,ay,az", "time (ms),ax,ay,az", lambda n: f"{n * 1000},0,0,9.8", "time (ms)"),
    ],
)
def test_following_a_pages_cure_makes_the_file_read(refused, cured, row, advice, tmp_path):
    path, rows = tmp_path / "f.csv", [row(n) for n in range(200)]
    path.write_text("\n".join([refused, *rows]))
    with pytest.raises(EnsembleError) as caught:
        ensemble.read_recording(path)
    assert advice in caught.value.cure
    path.write_text("\n".join([cured, *rows]))
    assert len(ensemble.read_recording(path)) == 200


def test_the_console_gives_a_code_a_cause_and_a_cure_from_a_job_and_from_the_room(tmp_path):
    doubtful = "time,acc_mg\n" + "".join(f"03/04/2026 10:{m:02}:00,20\n" for m in range(60))
    (path := tmp_path / "Ann.csv").write_text(doubtful)
    cause = "Ann.csv: its dates could be day first or month first."
    assert refusal("day", "picture", path, "--out", tmp_path / "a.png").endswith(
        f"{cause} Give --date-order dmy or mdy.\n"
    )
    with LiveRoom() as room:
        room.http.put("/api/day/file", params={"name": "Ann.csv"}, content=doubtful)
        cure = "Choose Day first or Month first under Dates."
        assert room.http.post("/api/day/picture", json={}).json() == {
            "error": f"{cause} {cure}",
            "code": "date_order",
            "cause": cause,
            "cure": cure,
        }
        replies = {
            "Nobody is called 'Zed'.": room.http.get("/api/people/export?person=Zed"),
            "That song is no longer there.": room.http.get("/api/songs/one?song=gone"),
        }
        for cause, reply in replies.items():
            body = reply.json()
            assert (reply.status_code, body["code"], body["cause"]) == (400, "not_found", cause)
            assert body["cure"].startswith("Choose ")
            assert body["error"] == f"{cause} {body['cure']}"
        for code, reply in {
            "invalid": room.http.post("/api/day/picture", json={"weight": 1}),
            "not_found": room.http.get("/api/nothing"),
            "forbidden": room.http.post("/api/silence", headers={"origin": "http://localhost:1"}),
        }.items():
            assert (reply.json()["code"], reply.json()["cause"]) == (code, reply.json()["error"])


def test_a_missing_song_is_not_taken_for_a_bad_file(clinic, tmp_path):
    room = clinic()
    room.join("a")
    room.room.close()
    with pytest.raises(EnsembleError) as caught:
        asyncio.run(
            Jobs().run("Preparing", "render", "--song=9", "last", "--out", tmp_path / "s.mp3")
        )
    assert caught.value.for_a_page == "That session has no song 9. Choose one from its list."
    assert caught.value.code == Code.NOT_FOUND
