from typing import NamedTuple

import numpy as np
import pytest

from maxrwa.heuristics.engine.jit import kernel, step
from maxrwa.heuristics.engine.records import record


@record
class Inner(NamedTuple):
    is_on: bool
    table: np.ndarray
    share: float


@record
class Outer(NamedTuple):
    column: np.ndarray
    inner: Inner
    count: int
    out: np.ndarray


@step
def read_inner(inner, out):
    out[0] = inner.is_on
    out[1] = inner.table[1, 2]
    out[2] = inner.share
    out[3] = inner.table.shape[1]


@kernel
def read_all(outer):
    read_inner(outer.inner, outer.out)
    outer.out[4] = outer.column[2]
    outer.out[5] = outer.count


TABLE = np.arange(12, dtype=np.int16).reshape(3, 4)


@pytest.mark.parametrize("table", [TABLE, TABLE.T, 1.5 * TABLE[:, 1:]])
@pytest.mark.parametrize("is_on", [False, True])
def test_a_kernel_reads_each_field_whatever_its_type_and_layout(table, is_on):
    outer = Outer(TABLE[:, 3], Inner(is_on, table, 0.25), -(2**40), np.zeros(6))
    read_all(outer)
    assert outer.out.tolist() == [is_on, table[1, 2], 0.25, table.shape[1], 11, -(2**40)]


def test_a_field_that_has_no_place_is_refused():
    with pytest.raises(TypeError, match="a record cannot hold"):
        read_all(Outer(TABLE[0], Inner(True, TABLE, 1j), 0, np.zeros(6)))
