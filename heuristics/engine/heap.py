"""A binary heap for kernels. The caller keeps its size; the least entry is at place 1."""

from typing import NamedTuple

import numpy as np

from .jit import Array, step
from .records import record


@record
class Heap(NamedTuple):
    entry: Array
    key: Array


def make_heap(entries: int) -> Heap:
    return Heap(np.zeros(entries + 2, np.uint32), np.zeros(entries + 2))


@step
def push(heap: Heap, size: int, key: float, entry: int) -> int:
    hole = size + 1
    while hole > 1 and heap.key[hole >> 1] > key:
        heap.key[hole] = heap.key[hole >> 1]
        heap.entry[hole] = heap.entry[hole >> 1]
        hole >>= 1
    heap.key[hole] = key
    heap.entry[hole] = entry
    return size + 1


@step
def pop(heap: Heap, size: int) -> int:
    key = heap.key[size]
    hole = 1
    while 2 * hole < size:
        child = 2 * hole + (heap.key[2 * hole + 1] < heap.key[2 * hole])
        if heap.key[child] >= key:
            break
        heap.key[hole] = heap.key[child]
        heap.entry[hole] = heap.entry[child]
        hole = child
    heap.key[hole] = key
    heap.entry[hole] = heap.entry[size]
    return size - 1
