import pytest

from fastoracle_kernels.containers import csr


@pytest.fixture(params=["as tiny", "as large"])
def _both_sizes(request, monkeypatch):
    """Tiny graphs have kernels of their own. Run a test on those of large graphs too."""
    if request.param == "as large":
        monkeypatch.setattr(csr, "TINY", 0)
