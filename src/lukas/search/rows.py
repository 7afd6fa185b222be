"""Laying rows out for the kernels."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lukas.arrays import Bytes, Flags, Floats, Ints, Words
from lukas.search.kernels.crisp import CrispRows
from lukas.search.kernels.graded import LEG, PART, GradedRows
from lukas.search.kernels.lanes import BLOCK, STRIP

WORD = 64
# A load that straddles two cache lines costs double.
CACHE_LINE = 64
# Rows share a word, and so one weight, if their weights are within this ratio.
WEIGHT_RATIO = 1.04
# Weights are held as whole numbers, in which the heaviest row has this one.
HEAVIEST = 2**24
# Tests scored for one hole. On a wider table the walk gains more from taking more steps.
WINDOW = 256


def goal_of(target: np.ndarray, floor: int, ceiling: int) -> np.ndarray:
    """A target with the same bounds on every row."""
    return np.stack([target, np.full_like(target, floor), np.full_like(target, ceiling)])


def graded_rows(
    inputs: Bytes, goal: Bytes, top: int, nodes: int, folds: int = 0, signed: bool = True
) -> GradedRows:
    """Rows of degrees from 0 to `top`, repeated as needed to fill whole blocks.

    A hole is scored under this many `folds`. Unless they are `signed`, a negated test is the test.
    """
    order = np.resize(np.arange(len(inputs)), _round_up(len(inputs), BLOCK))
    literals = 2 * inputs.shape[1]
    by_row = _zeros(len(order), _round_up(literals, STRIP))
    by_row[:, 0:literals:2] = inputs[order]
    by_row[:, 1:literals:2] = top - inputs[order] if signed else inputs[order]
    parts = _round_up(len(order), PART) // PART
    # Lines that lie a power of two apart would crowd each other out of the cache.
    spacing = PART + CACHE_LINE if parts > 1 else 0
    return GradedRows(
        top=top,
        by_literal=_aligned(by_row[:, :literals].T),
        by_row=by_row,
        goal=_aligned(goal[:, order]),
        values=_zeros(2 * nodes, len(order) + spacing),
        context=_zeros(LEG * (folds + 1), len(order) + spacing),
        errors=np.zeros((1, by_row.shape[1]), dtype=np.uint16),
        parts=parts,
    )


@dataclass(frozen=True)
class Bitsets:
    """Weighted, labelled rows as bits. Many walks may read them at once."""

    by_condition: Bytes
    by_word: Words
    members: Bytes
    word_weights: Floats
    word_rows: Ints

    @classmethod
    def pack(
        cls, holds: Callable[[Ints], Flags], labels: Ints, weights: Floats, classes: int
    ) -> "Bitsets":
        """`holds(rows)` gives tests × rows. The weights are above zero."""
        bands = np.floor(np.log(weights / weights.min()) / np.log(WEIGHT_RATIO)).astype(np.int64)
        order = np.argsort(bands, kind="stable")
        counts = np.unique(bands, return_counts=True)[1]
        gaps = np.cumsum(-counts % WORD) - (-counts % WORD)
        places = np.arange(len(order)) + np.repeat(gaps, counts)
        words = places[-1] // WORD + 1
        # Unused places copy the first row's tests, and belong to no class.
        source = np.zeros(_round_up(words * WORD, 8 * BLOCK), dtype=np.int64)
        source[places] = order
        placed_labels = np.full(len(source), -1)
        placed_labels[places] = labels[order]
        by_condition = _bits(holds(source))
        word_rows = np.bincount(places // WORD)
        return cls(
            by_condition=by_condition,
            by_word=_aligned(by_condition.view(np.uint64)[:, :words].T),
            members=_bits(placed_labels == np.arange(classes)[:, None]),
            word_weights=np.bincount(places // WORD, weights[order]) / word_rows,
            word_rows=word_rows,
        )

    def rows(self, nodes: int) -> CrispRows:
        """These rows with space for one walk."""
        unit = float(self.word_weights.max()) / HEAVIEST
        weights = np.rint(self.word_weights / unit).astype(np.uint32)
        width, window = self.by_condition.shape[1], min(WINDOW, len(self.by_condition))
        context = _zeros(2, width)
        return CrispRows(
            unit=unit,
            total=int(weights @ self.word_rows),
            window=window,
            by_condition=self.by_condition,
            by_word=self.by_word,
            members=self.members,
            weights=weights,
            values=_zeros(2 * nodes, width),
            context=context,
            context_words=context.view(np.uint64),
            errors=np.zeros(window, dtype=np.uint64),
        )


def _round_up(number: int, multiple: int) -> int:
    return -(-number // multiple) * multiple


def _zeros(rows: int, width: int) -> Bytes:
    """Bytes that start on a cache line."""
    memory = np.zeros(rows * width + CACHE_LINE, dtype=np.uint8)
    start = -memory.ctypes.data % CACHE_LINE
    return memory[start : start + rows * width].reshape(rows, width)


def _aligned(array: np.ndarray) -> np.ndarray:
    copy = _zeros(len(array), array.shape[1] * array.itemsize).view(array.dtype)
    copy[:] = array
    return copy


def _bits(flags: Flags) -> Bytes:
    return _aligned(np.packbits(flags, axis=1, bitorder="little"))
