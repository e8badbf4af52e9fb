import shlex
from pathlib import Path
from typing import NamedTuple

import pytest

from fastoracle._cli import main


class Said(NamedTuple):
    out: str
    err: str

    def column(self, name="distance"):
        header, *rows = (line.split(",") for line in self.out.splitlines())
        return [row[header.index(name)] for row in rows]


@pytest.fixture
def shell(tmp_path, monkeypatch, capsys):
    """Run a command in a folder of its own, after writing files whose lines end at " / "."""

    def shell(command, status=0, **files):
        for stem, text in files.items():
            Path(f"{stem}.csv").write_text(text.replace(" / ", "\n") + "\n")
        try:
            found = main(shlex.split(command))
        except SystemExit as stop:
            found = stop.code
        out, err = capsys.readouterr()
        assert found == status, err
        return Said(out, "".join(line for line in err.splitlines() if "compiling" not in line))

    monkeypatch.chdir(tmp_path)
    return shell
