"""The fuzzer's targets accept their seeds, so that its search starts from valid inputs."""

import random
import re

import pytest

from tests.fuzz import TARGETS, attempt, with_another_token


@pytest.mark.filterwarnings("ignore::fastoracle.FastOracleWarning")
@pytest.mark.parametrize("name", TARGETS)
def test_seeds_pass_and_their_changes_do_no_harm(tmp_path, name):
    target, rng = TARGETS[name](tmp_path), random.Random(0)
    for seed in target.seeds:
        target(seed)
        attempt(target, seed[: len(seed) // 2])
        for _ in range(5):
            attempt(target, with_another_token(seed, rng))


@pytest.mark.parametrize("name", ["any", "gml", "pajek", "tntp", "trips"])
def test_a_number_beyond_64_bits_in_any_place_is_read_or_refused(tmp_path, name):
    target = TARGETS[name](tmp_path)
    for seed in target.seeds:
        for number in re.finditer(rb"\d+", seed):
            attempt(target, b"%b%d%b" % (seed[: number.start()], 10**30, seed[number.end() :]))
