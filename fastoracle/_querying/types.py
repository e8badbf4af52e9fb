"""What the public calls take and give, for editors and type checkers."""

from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Label: TypeAlias = int | str | np.integer[Any] | tuple[Any, ...]  # of a vertex or a link
# A list, a range, or a column of numpy, pandas, polars or Arrow.
OneOrMany: TypeAlias = Label | Iterable[Any]
Distances: TypeAlias = NDArray[np.float64]
