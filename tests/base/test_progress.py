"""Progress where there is no terminal."""

import pytest

from fastoracle._base import threads


@pytest.fixture
def log(monkeypatch, capsys):
    """Count one piece of work at each of some times, and return the lines that are printed."""

    def log(times, wanted=None):
        monkeypatch.setattr(threads, "monotonic", iter([0, *times]).__next__)
        with threads.progress_bar("impact", len(times), wanted, "origins") as advance:
            for _ in times:
                advance(1)
        return capsys.readouterr().err.splitlines()

    return log


def test_a_long_run_reports_now_and_then(log):
    assert log(range(10, 130, 10)) == [
        "fastoracle: impact: 3 of 12 origins in 0:00:30, about 0:01:30 left",
        "fastoracle: impact: 9 of 12 origins in 0:01:30, about 0:00:30 left",
        "fastoracle: impact: 12 of 12 origins in 0:02:00",
    ]


def test_a_short_run_says_nothing(log):
    assert log(range(1, 30)) == []


def test_it_can_be_turned_off(log):
    assert log([100, 200, 300], wanted=False) == []
