"""Packs a model for the workers."""

from __future__ import annotations

import pickle
import zlib
from dataclasses import replace

import cloudpickle

from ... import deadline
from ...errors import ModelError
from ...model import Callback, Lowered, Table

_CHUNK = 2**20  # bytes compressed between looks at the time limit


def shipped(lowered: Lowered) -> bytes:
    """The model as workers will get it."""
    for function in lowered.functions:
        if isinstance(function, Callback):
            deadline.check()
            try:
                cloudpickle.dumps(function)
            except Exception as error:
                name = f" {function.name!r}" if function.name else ""
                raise ModelError(f"the predicate{name} cannot be sent to the workers: {error}") from error
    # An adapter's tables may carry more than their costs.
    plain = [Table(f.scope, f.costs) if isinstance(f, Table) else f for f in lowered.functions]
    packer = _Packer()
    cloudpickle.dump(replace(lowered, functions=plain), packer)
    return packer.packed()


class _Packer:
    """A file that compresses. A pickler writes as it goes, and so meets the time limit here."""

    def __init__(self) -> None:
        self._compressor = zlib.compressobj(1)
        self._chunks: list[bytes] = []

    def write(self, data: bytes | pickle.PickleBuffer) -> None:
        view = pickle.PickleBuffer(data).raw()
        for start in range(0, len(view), _CHUNK):
            deadline.check()
            self._chunks.append(self._compressor.compress(view[start : start + _CHUNK]))

    def packed(self) -> bytes:
        return b"".join([*self._chunks, self._compressor.flush()])
