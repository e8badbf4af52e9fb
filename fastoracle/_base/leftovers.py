"""A way past the cache files that earlier releases left in site-packages.

They outlive `pip uninstall`. Python then takes their folders for an empty namespace package, and
never asks the finder of an editable install for the real one.
"""

import sys
from importlib.util import find_spec, module_from_spec


def import_if_shadowed(package: str) -> None:
    if package in sys.modules or not (first := find_spec(package)) or first.origin:
        return
    for finder in sys.meta_path:
        if (spec := finder.find_spec(package, None)) and spec.origin and spec.loader:
            sys.modules[package] = module_from_spec(spec)
            spec.loader.exec_module(sys.modules[package])
            return
