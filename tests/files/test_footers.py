"""A Parquet file whose footer disagrees with itself or its pages loses no rows in silence."""

import io
import itertools

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import fastoracle as fo
from fastoracle._tabular.parquet import read_parquet
from fastoracle._tabular.unpack import open_input

GROUP = 7  # rows


def count(number):
    """Return Thrift's bytes for a small int64 in the next field."""
    return bytes([0x16, 2 * number])


def with_other_counts(n_groups):
    """Yield the file with each count of rows or values in its footer changed in turn."""
    sink, rows = io.BytesIO(), range(GROUP * n_groups)
    pq.write_table(pa.table({"source": rows, "target": rows}), sink, row_group_size=GROUP)
    data = sink.getvalue()
    footer = len(data) - 8 - int.from_bytes(data[-8:-4], "little")
    for at, claim in itertools.product(range(footer, len(data)), [0, 3, 30]):
        if data[at : at + 2] in (count(GROUP), count(len(rows))):
            yield data[:at] + count(claim) + data[at + 2 :]


def in_batches(table):
    return [value for batch in table.batches(64) for value in batch.values(1)]


@pytest.mark.parametrize("n_groups", [1, 3])
@pytest.mark.parametrize("take", [in_batches, lambda table: table.values(1)])
def test_all_rows_or_an_error(save, n_groups, take):
    errors = []
    for data in with_other_counts(n_groups):
        try:
            with open_input(save(data)) as source:
                assert take(read_parquet(source)) == list(range(GROUP * n_groups))
        except fo.FastOracleError as error:
            errors.append(str(error))
    assert any(f"declares {GROUP * n_groups} rows but holds" in error for error in errors)
