"""Tells from a table's header which columns hold what."""

import re
from dataclasses import replace

import numpy as np

from ensemble.errors import Code, EnsembleError, UsageError
from ensemble.motion.recording import Floats
from ensemble.motion.table import Table

Triple = tuple[int, int, int]

_TIME = (
    "t",
    "time",
    "timet",
    "timestamp",
    "datetime",
    "accelerometertimestampsincereboot",
    "时间",
    "secondselapsed",
    "elapsed(time)?",
    "seconds?",
    "(t|time|timestamp|elapsed)(s|sec|seconds|ms|us|ns|utc|local)",
    "(epoch|unix|sensor|logging|header|chip)(time|timestamp)?",
    "zeit|temps|tiempo|tijd|millis",
)
ACCELERATION = (
    "gf#",
    "total(acc|acceleration)#",
    "accelerometeracceleration#",
    "(a|acc|accel|acceleration|accelerometer|加速度)#",
    "#(acc|accel|acceleration|axis)",
    "#",
    "(linear|user|motionuser)(acc|accel|acceleration)#",
)
GRAVITY = ("(motion)?grav(ity)?#",)
GYRO = ("(g|gyr|gyro|gyroscope|gyrorotation|rotationrate|as|w|角速度)#",)
_UNIT_SUFFIX = "(g|mg|ms2|ms²|mps2|dps|rads|degs)?"
_OTHER_QUANTITIES = {
    "rotation": r"(°|deg(rees)?|rad(ians)?) ?(/|per|_) ?s|(?<![a-z])(dps|degs|rads|rpm)(?![a-z])",
    "a magnetic field": r"[(\[]([uµμmn]?t|m?gauss)[)\]]",
    "angles": r"[(\[](°|deg|degrees|rad)[)\]]",
}


def plain(name: str) -> str:
    """A column's name without its unit, case and punctuation."""
    return re.sub(r"[\W_]", "", re.sub(r"[(\[].*?[)\]]", "", name).casefold())


def find_column(table: Table, *patterns: str) -> int | None:
    """The column whose plain name fits the earliest of these patterns."""
    names = [plain(name) for name in table.header]
    for pattern in patterns:
        found = [column for column, name in enumerate(names) if re.fullmatch(pattern, name)]
        same = [column for column in found if table.header[column] == table.header[found[0]]]
        if len(same) > 1 and table.texts(same[0]) != table.texts(same[1]):
            raise EnsembleError(
                f"{table.name}: two columns are called {table.header[same[0]]!r}.",
                cure="Rename one.",
                code=Code.UNCLEAR,
            )
        if found:
            return found[0]
    return None


def find_time(table: Table) -> int | None:
    """The column of times."""
    return find_column(table, *_TIME)


def find_triple(table: Table, patterns: tuple[str, ...]) -> Triple | None:
    """The x, y and z columns for the earliest pattern that has all three; `#` is the axis."""
    for pattern in patterns:
        x, y, z = (find_column(table, pattern.replace("#", axis) + _UNIT_SUFFIX) for axis in "xyz")
        if x is not None and y is not None and z is not None:
            return x, y, z
    return None


def find_acceleration(table: Table) -> Triple | None:
    """The x, y and z columns of the acceleration, which are none whose unit is another thing's."""
    names = ["" if other_quantity(name) else name for name in table.header]
    return find_triple(replace(table, header=names), ACCELERATION)


def other_quantity(name: str) -> str | None:
    """What a column holds, if its unit shows that it is no acceleration."""
    shown = (what for what, unit in _OTHER_QUANTITIES.items() if re.search(unit, name.casefold()))
    return next(shown, None)


def stack(table: Table, triple: Triple) -> Floats:
    """Three columns side by side."""
    return np.column_stack([table.numbers(column) for column in triple])


def chosen_columns(table: Table, choice: str) -> tuple[int | None, Triple]:
    """The time column and the x, y and z columns that --columns names."""
    found = []
    names = [name.casefold() for name in table.header]
    for word in (word.strip().casefold() for word in choice.split(",")):
        if word in names:
            found.append(names.index(word))
        elif word.isdecimal() and 1 <= int(word) <= table.width:
            found.append(int(word) - 1)
        else:
            raise EnsembleError(
                f"{table.name}: it has no column {word!r}.",
                cure="Give it a first row that names the columns time, ax, ay and az.",
                terminal_cure="Check --columns.",
                code=Code.INVALID,
            )
    if len(found) not in (3, 4):
        raise UsageError("--columns needs time, x, y and z, or x, y and z with --hz.")
    time = found[0] if len(found) == 4 else None
    x, y, z = found[-3:]
    return time, (x, y, z)


def stated_unit(name: str) -> str | None:
    """The unit of acceleration in a column's name."""
    name = name.casefold()
    if counted := re.search(r"(1/\d+|\d*\.\d+) ?(m?g)\b", name):
        return f"{counted[1]} {counted[2]}"
    if re.search(r"m ?/ ?s|m\W?s\W*[2²]|mps2", name):
        return "m/s2"
    if found := re.search(r"[(\[_ ](m?g)[)\]]?$", name):
        return found[1]
    return "g" if name.startswith("gf") else None
