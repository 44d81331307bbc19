"""A stable, lexicographic argsort for kernels."""

import numpy as np

from moealab.core.compiler import allocating_kernel, kernel, shared

#: Runs of this many rows are sorted by insertion before any are merged.
SHORT = 16
ONE = np.uint64(1)


@kernel
def insertion_sort(keys: np.ndarray, rows: np.ndarray) -> None:
    for end in range(1, len(keys)):
        key, row, place = keys[end], rows[end], np.uint64(end)  # an unsigned index needs no check for being negative
        while place and keys[place - ONE] > key:
            keys[place], rows[place] = keys[place - ONE], rows[place - ONE]
            place -= ONE
        keys[place], rows[place] = key, row


@kernel
def merge(keys: np.ndarray, rows: np.ndarray, middle: int, left_keys: np.ndarray, left_rows: np.ndarray) -> None:
    """Merge the sorted halves before and from `middle`, with no branch on a comparison. The last two are scratch."""
    if keys[middle - 1] <= keys[middle]:
        return
    for k in range(middle):
        left_keys[k], left_rows[k] = keys[k], rows[k]
    left, right, place = np.uint64(0), np.uint64(middle), np.uint64(0)
    while place < right < np.uint64(len(keys)):
        key, row, other_key, other_row = left_keys[left], left_rows[left], keys[right], rows[right]
        overtakes = np.uint64(other_key < key)
        keys[place], rows[place] = other_key if overtakes else key, other_row if overtakes else row
        left, right, place = left + ONE - overtakes, right + overtakes, place + ONE
    while place < right:
        keys[place], rows[place] = left_keys[left], left_rows[left]
        left, place = left + ONE, place + ONE


@kernel
def sort_by(keys: np.ndarray, rows: np.ndarray, spare_keys: np.ndarray, spare_rows: np.ndarray) -> None:
    """Sort both by the keys, stably."""
    for start in range(0, len(keys), SHORT):
        insertion_sort(keys[start : start + SHORT], rows[start : start + SHORT])
    width = SHORT
    while width < len(keys):
        for start in range(0, len(keys) - width, 2 * width):
            merge(keys[start : start + 2 * width], rows[start : start + 2 * width], width, spare_keys, spare_rows)
        width *= 2


@shared
@allocating_kernel
def sort_rows(F: np.ndarray, rows: np.ndarray) -> None:
    """Put the row numbers `rows` in the lexicographic order of their rows in `F`. Equal rows keep their order.

    It is a merge sort by the first column, and then of each run of tied rows by the next.
    """
    count = len(rows)
    keys, spare_keys, spare_rows = np.empty(count), np.empty(count), np.empty_like(rows)
    is_tied = np.empty(count + 1, dtype=np.bool_)  # with the row before
    for place in range(count + 1):
        is_tied[place] = place < count
    for i in range(F.shape[1]):
        start = ties = 0
        while start < count:
            end = start + 1
            while is_tied[end]:
                end += 1
            if end - start > 1:
                for place in range(start, end):
                    keys[place] = F[rows[place], i]
                sort_by(keys[start:end], rows[start:end], spare_keys, spare_rows)
                for place in range(start + 1, end):
                    is_tied[place] = keys[place] == keys[place - 1]
                    ties += is_tied[place]
            start = end
        if not ties:
            return
