"""The fuzzer's targets accept their seeds, so that its search starts from valid inputs."""

import pytest

from tests.fuzz import TARGETS, attempt


@pytest.mark.filterwarnings("ignore::fastoracle.FastOracleWarning")
@pytest.mark.parametrize("name", TARGETS)
def test_seeds_pass_and_their_halves_do_no_harm(tmp_path, name):
    target = TARGETS[name](tmp_path)
    for seed in target.seeds:
        target(seed)
        attempt(target, seed[: len(seed) // 2])
