"""Pickles code by value, as cloudpickle does, but keeps the name of its file for tracebacks and debuggers."""

import io
import os
import types
from typing import Any

import cloudpickle


class CodePickler(cloudpickle.Pickler):
    """cloudpickle's own pickler calls the file of every function `<dynamic-code>`."""

    def reducer_override(self, value: Any) -> Any:
        if type(value) is types.CodeType:
            _, arguments = self.dispatch_table[types.CodeType](value)
            # As bytes, since a path that is text may be redirected to a worker's copies of the user's files.
            return _code_of_file, (arguments, os.fsencode(value.co_filename))
        return super().reducer_override(value)


def dumps(value: Any) -> bytes:
    """Pickle a value with a `CodePickler`."""
    file = io.BytesIO()
    CodePickler(file).dump(value)
    return file.getvalue()


def _code_of_file(arguments: tuple[Any, ...], file: bytes) -> types.CodeType:
    return types.CodeType(*arguments).replace(co_filename=os.fsdecode(file))
