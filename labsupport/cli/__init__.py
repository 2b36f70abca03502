"""The ``labsupport`` command.

Each module of this package that defines ``add_parser(commands)`` is a subcommand. It sets ``run``,
a function of the parsed arguments that returns the exit status, and imports its heavy
dependencies inside that function so that ``--help`` is instant.
"""

import argparse
import pkgutil
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version


def main(argv: Sequence[str] | None = None) -> int:
    """Run one subcommand. Bad input prints its cause and returns 2."""
    parser = argparse.ArgumentParser(
        prog="labsupport", description="Global sensitivity analysis: the book, its lab, your runs."
    )
    parser.add_argument("--version", action="version", version=version("labsupport"))
    commands = parser.add_subparsers(title="commands", dest="command", required=True)
    for found in pkgutil.iter_modules(__path__):
        module = import_module(f"{__name__}.{found.name}")
        if hasattr(module, "add_parser"):
            module.add_parser(commands)
    arguments = parser.parse_args(argv)
    try:
        return int(arguments.run(arguments))
    except (ValueError, OSError) as error:
        print(f"labsupport {arguments.command}: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print(f"labsupport {arguments.command}: interrupted", file=sys.stderr)
        return 130
