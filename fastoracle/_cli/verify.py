"""`fastoracle verify`."""

from argparse import Namespace

from .inputs import open_oracle, pager_of


def run(options: Namespace) -> None:
    oracle = open_oracle(options)
    compared = oracle.verify(samples=options.samples, seed=options.seed, threads=options.threads)
    print(
        f"ok: {len(pager_of(oracle).store.manifest.files):,} files are sound, and {compared:,} "
        f"distances under {options.samples:,} failures equal a fresh search"
    )
