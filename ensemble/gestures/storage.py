"""Model files: safetensors, with the settings as JSON in the header. Nothing in one can run."""

import contextlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import msgspec
import numpy as np
import safetensors
import safetensors.numpy

from ensemble.errors import Code, EnsembleError
from ensemble.files import MB, read_bytes, shipped, write_whole
from ensemble.gestures.gesture import Arrays, Model
from ensemble.gestures.sets import MOST_GESTURES

if TYPE_CHECKING:
    from ensemble.gestures.paper import PaperModel
    from ensemble.gestures.paths.model import PathModel
    from ensemble.gestures.windows.model import WindowModel

FORMAT = 1
STARTER = shipped("models") / "starter.safetensors"
_LARGEST = 20 * MB


class _Header(msgspec.Struct):
    method: str
    labels: Annotated[tuple[str, ...], msgspec.Meta(min_length=1, max_length=MOST_GESTURES)]
    size: Annotated[float, msgspec.Meta(gt=0)]
    delay_s: Annotated[float, msgspec.Meta(ge=0, le=20)]
    settings: dict[str, Any]


def save_model(model: Model, path: Path | str) -> None:
    """Write a gesture model."""
    settings, arrays = model.stored()
    header = _Header(model.method, model.labels, model.size, model.delay_s, settings)
    write_model_file(Path(path), msgspec.to_builtins(header), arrays)


def load_model(path: Path | str | None = None) -> Model:
    """The gesture model in this file, or the starter model."""
    with model_file(Path(path or STARTER), "gesture model", "train") as (fields, arrays):
        header = msgspec.convert(fields, _Header)
        kind = _kind(header.method)
        model = kind.restored(header.labels, header.size, header.settings, arrays)
    model.delay_s = header.delay_s
    return model


def _kind(method: str) -> "type[PathModel | WindowModel | PaperModel]":
    """A method's model. The last two load torch, so each is imported only when it is needed."""
    if method == "paths":
        from ensemble.gestures.paths.model import PathModel

        return PathModel
    from ensemble.gestures.paper import PaperModel
    from ensemble.gestures.windows.model import WindowModel

    return {"windows": WindowModel, "paper": PaperModel}[method]


def write_model_file(path: Path, fields: dict[str, Any], arrays: Arrays) -> None:
    """Write any kind of model."""
    metadata = {"ensemble": json.dumps({"format": FORMAT} | fields)}
    write_whole(path, safetensors.numpy.save(arrays, metadata))


@contextlib.contextmanager
def model_file(path: Path, kind: str, command: str) -> Iterator[tuple[dict[str, Any], Arrays]]:
    """A model file's fields and arrays. An error in using them within the block means it is damaged."""
    data = read_bytes(path, _LARGEST)
    try:
        arrays = safetensors.numpy.load(data)
        fields = json.loads(_metadata(data)["ensemble"])
        if fields["format"] > FORMAT:
            raise EnsembleError(
                f"{path}: a newer Ensemble made this model.",
                cure="Upgrade this one.",
                code=Code.TOO_NEW,
            )
        if not all(a.dtype == np.float32 and (np.abs(a) < 1e9).all() for a in arrays.values()):
            raise ValueError("its weights are not numbers")
        yield fields, arrays
    except (safetensors.SafetensorError, LookupError, ValueError, TypeError, RuntimeError) as error:
        raise EnsembleError(
            f"{path}: it is no {kind}, or it is damaged.",
            cure="Teach it again, or copy the file again.",
            terminal_cure=f"Make one with `ensemble {command}`.",
            code=Code.DAMAGED,
        ) from error


def _metadata(data: bytes) -> Any:
    """A safetensors file begins with the length of its JSON header, in eight bytes."""
    length = int.from_bytes(data[:8], "little")
    return json.loads(data[8 : 8 + length])["__metadata__"]
