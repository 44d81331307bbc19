"""Gathers small deliveries that come in quick succession into one commit, so that a folder keeps to few files."""

import time
from pathlib import Path

import pyarrow as pa

from . import writer
from .ids import digest
from .parquet import decode, encode
from .schemas import BITS_PREFIX
from .writer import FinishedBatch

#: A delivery of this many bytes is stored as it is, and smaller ones are held until they come to the second.
LARGE_BYTES = 2_000_000
HELD_BYTES = 8_000_000
#: Commits are this share of the study's age apart, up to the most. It is what a killed driver can lose.
SHARE_OF_AGE = 0.05
MOST_SECONDS = 20


class CommitBuffer:
    def __init__(self, folder: Path, widens_bits: bool) -> None:
        self._folder, self._widens_bits, self._held, self._bytes = folder, widens_bits, list[FinishedBatch](), 0
        self._opened = self._committed = time.monotonic()

    @property
    def run_ids(self) -> list[str]:
        """Of the runs that are finished and not yet stored."""
        return [run for delivery in self._held for run in delivery.run_ids]

    def add(self, delivery: FinishedBatch) -> None:
        self._held.append(delivery)
        self._bytes += delivery.size

    def commit_if_due(self) -> None:
        now = time.monotonic()
        interval = min(MOST_SECONDS, SHARE_OF_AGE * (now - self._opened))
        if self._held and (self._bytes >= HELD_BYTES or now >= self._committed + interval):
            self.commit()

    def commit(self) -> None:
        """Store all that is held. If this is interrupted, calling it again writes the same files."""
        parts: dict[str | bool, list[FinishedBatch]] = {}
        for delivery in self._held:
            # The names of files of bits have a prefix, and their columns have other types.
            kind = delivery.file if delivery.size >= LARGE_BYTES else delivery.file.startswith(BITS_PREFIX)
            parts.setdefault(kind, []).append(delivery)
        for deliveries in parts.values():
            writer.commit(self._folder, _joined(deliveries, self._widens_bits))
        self._held, self._bytes, self._committed = [], 0, time.monotonic()


def _joined(deliveries: list[FinishedBatch], widens_bits: bool) -> FinishedBatch:
    first, *others = deliveries
    if not others:
        return first
    run_ids = [run for delivery in deliveries for run in delivery.run_ids]
    tables = {}
    for name in first.tables:
        parts = [decode(one.tables[name], one.file) for one in deliveries]
        tables[name] = encode(pa.concat_tables(parts, promote_options="permissive"), widens_bits)
    return FinishedBatch(f"{first.file.partition('-')[0]}-{digest(run_ids)}.parquet", run_ids, tables)
