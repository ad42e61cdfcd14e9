"""The `cohorta` command. Success exits 0. Bad input exits 2, with a message."""

import argparse
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from cohorta.fast_start import start_fast, with_deep_stack
from cohorta.terminal import text, tolerate_any_text, warn
from methods import __version__
from methods.values.messages import InputError, msg
from methods.verification.check import Defect
from office.faults import first_line, is_disk_full

# Each is a module of cohorta.commands, with `add_arguments(parser)` and `run(arguments)`.
COMMANDS = {
    "serve": msg("Start the site and its worker."),
    "worker": msg("Start one more worker."),
    "setup": msg("Create or upgrade the database, without starting the site."),
    "status": msg("Say whether the database, the broker and a worker answer."),
    "backup": msg("Write everything that the site holds to one file. The site may be running."),
    "restore": msg("Fill the database from a backup, on SQLite or PostgreSQL."),
    "password": msg("Print a one-time link that sets an account’s password."),
    "load": msg("Put a scenario file and its inputs into the site."),
    "project": msg("Run a scenario file, and write a table of its result."),
    "example": msg("Write a synthetic country, for training and benchmarks."),
    "read": msg("Print a population file as tidy CSV."),
    "backtest": msg("Rank methods by their errors against a later count."),
    "wpp": msg("Make a scenario from the UN’s World Population Prospects tables."),
}


def parse_command(words: list[str]) -> argparse.Namespace:
    """Only the command that is named is imported, so that each starts fast."""
    parser = argparse.ArgumentParser(
        prog="cohorta", description=text(msg("Population projections for small areas."))
    )
    parser.add_argument("--version", action="version", version=f"cohorta {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, summary in COMMANDS.items():
        subparser = commands.add_parser(name, help=text(summary), description=text(summary))
        if words[:1] == [name]:
            import_module(f"cohorta.commands.{name}").add_arguments(subparser)
    return parser.parse_args(words)


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None and sys.argv[1:2] == ["project"]:
        gc.disable()  # arrays are freed as they go out of use, and little else is made
    if argv is None:
        start_fast()
        tolerate_any_text()
    return with_deep_stack(_run, list(sys.argv[1:] if argv is None else argv))


def _run(words: list[str]) -> int:
    arguments = parse_command(words)
    try:
        import_module(f"cohorta.commands.{arguments.command}").run(arguments)
    except InputError as error:
        for problem in error.problems:
            warn(problem)
        return 2
    except Defect as defect:
        for problem in defect.problems:
            warn(problem)
        return 70  # an internal error, as in sysexits.h
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        _drop_unwritten_output()
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        if not is_disk_full(error):
            raise
        warn(
            msg(
                "The disk is full ({cause}). Make room on it, and try again.",
                cause=first_line(error),
            )
        )
        _drop_unwritten_output()
        return 2
    return 0


def _drop_unwritten_output() -> None:
    """Python would try to write it again as it ends."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
