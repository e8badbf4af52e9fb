import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def real_graphs():
    """The folder of public graphs, which may not be redistributed with the project."""
    default = Path(__file__).parents[2] / "shared" / "graphs"
    folder = Path(os.environ.get("FASTORACLE_GRAPHS", default))
    if not (folder / "index.tsv").exists():
        pytest.skip("no real graphs: point FASTORACLE_GRAPHS at a folder with an index.tsv")
    return folder
