"""Saves unfinished runs as bytes for a checkpoint, and restores them to go on to the same results."""

import io
import pickle
import uuid
import weakref
from collections.abc import Sequence
from typing import Any

import numpy as np

from moealab.core.pickling import CodePickler, dumps
from moealab.problems import Problem
from .batch import RunningBatch

#: A name for each piece of a user's code that this process has saved.
_SAVED = weakref.WeakKeyDictionary[Any, str]()


def snapshot(batch: RunningBatch, index: int) -> bytes:
    """One run as it stands between two calls of `advance`, without its problem."""

    code = getattr(batch.algorithm, "code", None)

    class Packer(CodePickler):
        def persistent_id(self, value: Any) -> str | None:
            return "problem" if value is batch.problem else None

        def reducer_override(self, value: Any) -> Any:
            if value is code or (isinstance(value, type) and value.__module__ == "__main__"):
                return _code, (_SAVED.setdefault(value, uuid.uuid4().hex), dumps(value))
            return _as_view(value) or super().reducer_override(value)

    file = io.BytesIO()
    Packer(file).dump(batch.part(index))
    return file.getvalue()


def restore(snapshots: Sequence[bytes], problem: Problem) -> RunningBatch:
    """One batch of runs that have the same settings, `generation` and `spent`."""

    class Unpacker(pickle.Unpickler):
        def persistent_load(self, _: str) -> Problem:
            return problem

    first, *others = (Unpacker(io.BytesIO(packed)).load() for packed in snapshots)
    return first.joined(others)


def _code(name: str, packed: bytes) -> Any:
    """The original, if this process has it. Unpickling would tie a notebook's class to a copy of its globals."""
    originals = [code for code, saved in _SAVED.items() if saved == name]
    return originals[0] if originals else pickle.loads(packed)


def _as_view(value: Any) -> tuple[Any, ...] | None:
    """How to remake an array that is a view of another. A pickle would make it a copy, which no write goes through."""
    if type(value) is not np.ndarray or type(base := value.base) is not np.ndarray or not value.size:
        return None
    if base.dtype.hasobject or not base.flags.forc:
        return None
    return np.ndarray, (value.shape, value.dtype, base, value.ctypes.data - base.ctypes.data, value.strides)
