"""Comparisons of lengths that were summed in different orders."""

from ..base.arrays import Scalar
from ..base.jit import step
from ..replacement.search import Network

_MARGIN = 2**16  # in rounding errors


@step
def at_most(network: Network, one: Scalar, other: Scalar) -> Scalar:
    """Compare two lengths, of which the first may be greater by a rounding error."""
    return one <= other * (1 + 4 * network.rounding)


@step
def may_be_at_most(network: Network, one: Scalar, other: Scalar) -> Scalar:
    """The same with a wide margin, for where a wrong yes costs only time."""
    return one <= other * (1 + _MARGIN * network.rounding)
