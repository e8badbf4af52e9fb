"""The flags of each command, in a module that imports nothing heavy.

A module has a `SUMMARY`, `EXAMPLES` and `add_flags(parser)`. It may have `NOTES`, which `--help`
prints as they are written, before the examples.
"""

COMMANDS = (
    *("demo", "build", "query", "path", "routes", "worst-case"),
    *("impact", "detours", "access", "flows", "plot"),
    *("info", "verify", "compile"),
)


def module_of(command: str) -> str:
    return command.replace("-", "_")
