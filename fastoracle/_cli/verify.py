"""`fastoracle verify`."""

from argparse import Namespace

from .._adapters.stores import describe
from .inputs import open_oracle


def run(options: Namespace) -> None:
    oracle = open_oracle(options)
    compared = oracle.verify(samples=options.samples, seed=options.seed, threads=options.threads)
    print(
        f"ok: {describe(oracle).n_files:,} files are sound, and {compared:,} "
        f"distances under {options.samples:,} failures equal a fresh search"
    )
