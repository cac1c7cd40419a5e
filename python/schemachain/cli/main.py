"""Parses flags, makes one run and prints its report."""

from __future__ import annotations

import argparse
import json
import os
import sys
import zlib
from gzip import BadGzipFile
from pathlib import Path
from typing import TextIO

from ..chain.chain import Chain
from ..errors import SchemachainError
from ..folder.repository_folder import RepositoryFolder
from ..values.limits import lift_interpreter_limits
from . import tasks
from .output import check_places, destination, standard_output, tell
from .run import Report, Task, run
from .source import Source

_COMMANDS = {
    "upgrade": "Upgrade documents; for a file, a rehearsal without --out",
    "downgrade": "Take documents back to an earlier version",
    "validate": "Validate each document against its own version",
}
_FAILURES_SHOWN = 10


def main(args: list[str]) -> int:
    """Gives the exit status. 0: all is well. 1: some document failed. 2: the command could not run."""
    flags = _parser().parse_args(args)
    lift_interpreter_limits()
    try:
        with standard_output() as stdout:
            return _run(flags, stdout)
    except SchemachainError as error:
        problem = error.message
    except (BadGzipFile, EOFError, zlib.error) as error:
        problem = f"{flags.source}: The gzip data is damaged or cut short: {error}."
    except OSError as error:
        problem = f"{error.filename}: {error.strerror}." if error.filename else str(error)
    except KeyboardInterrupt:
        problem = "Interrupted."
    tell(f"schemachain: {problem}", sys.stderr)
    return 2


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "python -m schemachain", description="Upgrade stored JSON documents along a chain of JSON Schema versions."
    )
    parser.set_defaults(repo=None, json=False, out=None, step=None, write=False, set=None)
    commands = parser.add_subparsers(dest="command", required=True)
    named = {name: commands.add_parser(name, help=summary, description=summary) for name, summary in _COMMANDS.items()}
    for each in (parser, *named.values()):
        each.add_argument("--repo", default=argparse.SUPPRESS, help="the repository (default: the nearest one upward)")
        each.add_argument("--json", default=argparse.SUPPRESS, action="store_true", help="print the report as JSON")
    for name, command in named.items():
        command.add_argument("source", nargs="?", default="-", help="a JSON or NDJSON file; - is standard input")
        command.add_argument("--type", help="the type of all documents (default: each tells its own)")
        command.add_argument("--from", dest="from_", metavar="VERSION", help="the version, where it is kept outside")
        if name == "validate":
            command.add_argument("--as", dest="as_", metavar="VERSION", help="the version, whatever the marker says")
            continue
        goal = command.add_mutually_exclusive_group(required=name == "downgrade")
        goal.add_argument("--to", metavar="VERSION", help="the version to reach")
        goal.add_argument("--step", metavar="FILE", help="run this one step alone")
        command.add_argument("--set", action="append", type=_setting, metavar="NAME=VALUE", help="a setting for steps")
        command.add_argument("--out", metavar="FILE", help="write a copy; - is standard output")
        command.add_argument("--write", action="store_true", help=argparse.SUPPRESS)
    return parser


def _setting(pair: str) -> tuple[str, str]:
    name, equals, value = pair.partition("=")
    if not name or not equals:
        raise argparse.ArgumentTypeError("it takes name=value")
    return name, value


def _run(flags: argparse.Namespace, stdout: TextIO) -> int:
    changes, from_stdin = flags.command != "validate", flags.source == "-"
    out = flags.out or ("-" if changes and from_stdin else None)
    if flags.write:
        advice = "Give --out another file, or use the Node command, whose --write keeps a journal for undo."
        raise SchemachainError("BAD_OPTION", f"The Python command does not write in place. {advice}")
    if os.path.isdir(flags.source):
        raise SchemachainError("BAD_SOURCE", f"{flags.source} is a folder. Name a file, or use the Node command.")
    task = _task(flags)._replace(settings=dict(flags.set or ()))
    report = Report(changes)
    with open(sys.stdin.fileno() if from_stdin else flags.source, "rb", closefd=not from_stdin) as stream:
        check_places(stream.fileno(), out, stdout.fileno())
        with destination(out, stdout) as write:
            run(Source(stream, flags.source), task, write, report)
    stdout.flush()
    words = json.dumps(report.to_json(), indent=2) if flags.json else _in_words(report, flags.command, out)
    tell(words, sys.stderr if out == "-" else stdout)
    return 1 if report.failures else 0


def _task(flags: argparse.Namespace) -> Task:
    repo = flags.repo
    if repo is None and flags.step and os.path.isfile(flags.step):
        repo = Path(os.path.abspath(flags.step)).parent.parent.parent
    chain = Chain(RepositoryFolder(repo))
    if flags.command == "validate":
        return tasks.validation(chain, flags.type, flags.from_, flags.as_)
    if flags.step and flags.from_:
        raise SchemachainError("BAD_OPTION", "--step reads versions from the documents. With --from, use --to.")
    if flags.step:
        return tasks.single_step(chain, flags.step, flags.type)
    return tasks.conversion(chain, flags.command, flags.type, flags.from_, flags.to)


def _in_words(report: Report, command: str, out: str | None) -> str:
    lines = [f"{error.key}: {error.code}: {error.message}" for error in report.failures[:_FAILURES_SHOWN]]
    counts = dict(report.counts)
    if counts["failed"] > len(lines):
        lines.append(f"{counts['failed'] - len(lines):,} more failed; --json lists the first 1,000.")
    total = counts.pop("total")
    outcomes = ", ".join(f"{count:,} {name.replace('upgrade', command)}" for name, count in counts.items())
    lines.append(f"{total:,} document{'s' * (total != 1)}: {outcomes}.")
    if out is None and command != "validate":
        lines.append("This was a rehearsal, and nothing was written. Add --out FILE, or --out - to print the result.")
    return "\n".join(lines)
