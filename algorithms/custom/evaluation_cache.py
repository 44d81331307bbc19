"""Caches the objectives of each evaluated point, so that no result rests on a user's own copy of the values."""

from hashlib import blake2b

import numpy as np

from moealab.algorithms.parts.solutions import Solutions


class EvaluationCache:
    """All of a run's evaluations in order, with a digest in the place of each point's variables."""

    def __init__(self, objectives: int) -> None:
        self._keys = [np.empty(0, dtype=np.uint64)]
        self._values = [np.empty((0, objectives + 1))]
        # A population is nearly always drawn from the one before and the points since, so only those are indexed.
        self._recent: dict[bytes, list[float]] = {}

    def add(self, solutions: Solutions) -> None:
        keys, values = _digests(solutions.X), np.column_stack([solutions.F, solutions.V])
        self._keys.append(np.frombuffer(b"".join(keys), dtype=np.uint64))
        self._values.append(values)
        self._recent.update(zip(keys, values.tolist(), strict=True))

    def find(self, X: np.ndarray) -> Solutions:
        """These points with their latest values. `KeyError` has the row of one that was never evaluated."""
        keys, found = _digests(X), []
        for row, key in enumerate(keys):
            found.append(self._recent.get(key) or self._earlier(key, row))
        self._recent = dict(zip(keys, found, strict=True))
        values = np.array(found).reshape(len(X), self._values[0].shape[1])
        return Solutions(X, values[:, :-1].copy(), values[:, -1].copy())

    def history(self) -> tuple[np.ndarray, np.ndarray]:
        """`F` and `V` of every evaluation."""
        self._gather()
        return self._values[0][:, :-1], self._values[0][:, -1]

    def _earlier(self, key: bytes, row: int) -> list[float]:
        self._gather()
        for place in np.flatnonzero(self._keys[0] == np.frombuffer(key, dtype=np.uint64))[-1:]:
            return self._values[0][place].tolist()
        raise KeyError(row)

    def _gather(self) -> None:
        if len(self._keys) > 1:
            self._keys, self._values = [np.concatenate(self._keys)], [np.concatenate(self._values)]


def _digests(X: np.ndarray) -> list[bytes]:
    # Adding zero makes -0.0 the same point as 0.0.
    return [blake2b(x, digest_size=8).digest() for x in np.ascontiguousarray(X + 0)]
