import pytest

from fastoracle_kernels.containers import csr
from tests.depth import slow_case


@pytest.fixture(params=[slow_case("as tiny"), "as large"])
def _both_sizes(request, monkeypatch):
    """Tiny graphs have kernels of their own. The quick run leaves those to the other folders."""
    if request.param == "as large":
        monkeypatch.setattr(csr, "TINY", 0)
