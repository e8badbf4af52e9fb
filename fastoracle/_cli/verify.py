"""`fastoracle verify`."""

from argparse import Namespace

from .._analyses.verify import verify
from .inputs import budget, open_store


def run(options: Namespace) -> None:
    store = open_store(options)
    compared = verify(store, options.samples, options.seed, budget(options), options.threads)
    print(
        f"ok: {len(store.manifest.files):,} files are sound, and {compared:,} distances "
        f"under {options.samples:,} failures equal a fresh search"
    )
