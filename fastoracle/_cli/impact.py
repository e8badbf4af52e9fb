"""`fastoracle impact`."""

from argparse import Namespace

from .._analyses.impact import Impact
from .._base.threads import progress_bar, thread_count
from .._store.read import Store
from .inputs import budget, chosen_ordinals, open_store
from .outputs import is_for_a_person, write_table

_ON_A_TERMINAL = 20


def run(options: Namespace) -> None:
    table = impact_of(open_store(options), options).table()
    readable = is_for_a_person(options.output)
    shown = options.top or (_ON_A_TERMINAL if readable else len(table))
    write_table(table.slice(0, shown), options.output)
    if readable and shown < len(table):
        print(f"{len(table) - shown:,} more edges matter; see --top and --output")


def impact_of(store: Store, options: Namespace) -> Impact:
    impact, ordinals = Impact(store.graph), chosen_ordinals(store, options)
    threads = thread_count(options.threads)
    # Nothing is gained by holding more than keeps the threads busy.
    enough = max(4 * threads * store.bytes_needed(ordinals[:1].tolist()), 1 << 26)
    with progress_bar("impact", len(ordinals), None) as advance:
        for group in store.groups(ordinals, min(budget(options), enough)):
            impact.add(store.load(group, threads), range(len(group)), threads)
            advance(len(group))
    return impact
