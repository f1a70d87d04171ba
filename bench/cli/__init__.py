"""The command line. A command imports heavy modules when it runs, so that --help is quick."""

import gc
import os
import sys
import warnings
from typing import Annotated

import typer

from ...instances import InputError
from . import checking, files, planning, reports, solving, studies
from .command_class import Command
from .terminal import complain, set_up_streams

app = typer.Typer(
    add_completion=False,
    epilog="Exit status: 0 done, 1 an invalid solution or proof, 2 bad input, 130 interrupted.",
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (
    solving.solve,
    solving.fewest,
    solving.bound,
    planning.upgrades,
    checking.verify,
    files.info,
    studies.bench,
    reports.report,
    studies.reproduce,
    checking.plot,
    files.fetch,
    files.generate,
    files.export,
):
    app.command(cls=Command)(command)


@app.callback(invoke_without_command=True)
def overview(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Routing and wavelength assignment: proven optima, and how far heuristics are from them.

    \b
    Examples:
      maxrwa bench sun -w 10,20 --method my.py:my_heuristic --method ms-rpt
      maxrwa solve nobel-germany -w 10 --out result.json
      maxrwa verify nobel-germany result.json
    """
    if version:
        from importlib import metadata

        print("maxrwa", metadata.version("maxrwa"))
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())


def run(arguments: list[str]) -> int:
    """Carry out a command line, and return its exit status."""
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: complain(f"warning: {message}")
        try:
            status = int(app(arguments, prog_name="maxrwa", standalone_mode=False) or 0)
            sys.stdout.flush()
            return status
        except typer.TyperException as error:
            message = getattr(error, "format_message", error.__str__)()
            complain(f"error: {' '.join(message.split())} (see --help)")
        except InputError as error:
            complain(f"error: {error}")
        except KeyboardInterrupt:
            return 130
        except (MemoryError, RuntimeError) as error:
            if isinstance(error, RuntimeError) and "can't start new thread" not in str(error):
                raise
            complain("error: out of memory; try fewer --jobs, or a smaller instance or W")
        except OSError as error:  # files have errors of their own, so this is mostly stdout
            complain(
                f"error: {error.filename or 'cannot write or read'}: {error.strerror or error}"
            )
    return 2


def main() -> None:
    set_up_streams()
    # Large instances are millions of tuples, which the collector would otherwise keep rescanning.
    gc.set_threshold(200_000)
    status = run(sys.argv[1:])
    try:
        sys.stdout.flush()
    except OSError:  # which was reported above, and would be again on the way out
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    gc.freeze()  # nor need it scan them on the way out
    sys.exit(status)
