"""The `sortcert` command: it loads only the subcommand that is asked for, and turns every failure into one line."""

import gc
import os
import sys
import traceback
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

import click

from sortcert import __version__
from sortcert.formats.errors import SortcertError

NO_ANSWER, INTERRUPTED = 2, 130

_MODULE_OF = {
    "certify": "proving",
    "verify": "certificates",
    "network": "networks",
    "inspect": "certificates",
    "convert": "certificates",
    "search": "proving",
    "certgen": "proving",
}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULE_OF)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULE_OF:
            return None
        command: click.Command = getattr(import_module(f"sortcert.commands.{_MODULE_OF[cmd_name]}"), cmd_name)
        return command


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, message="sortcert %(version)s")
def sortcert() -> None:
    """Prove how few comparators sort n inputs, and have a formally verified checker confirm it.

    \b
    Exit codes:
      0    verified, or done
      1    the answer is no
      2    no answer: bad usage, a missing file or tool, too little memory or disk
      130  interrupted
    """


def run(arguments: Sequence[str]) -> int:
    """Run a command line and return its exit code."""
    try:
        # click's own main() would exit with 1, which means "no", on Ctrl-C and on a closed pipe.
        with sortcert.make_context("sortcert", list(arguments)) as context:
            sortcert.invoke(context)
        sys.stdout.flush()
    except click.exceptions.Exit as stop:
        return stop.exit_code
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return NO_ANSWER
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "sortcert"
        return _fail(f"{' '.join(error.format_message().split())} See `{command} --help`.")
    except SortcertError as error:
        return _fail(str(error), error.exit_code)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the flush at exit fails again
        return NO_ANSWER
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else error.strerror or str(error))
    except MemoryError:
        return _fail("out of memory. The work so far is kept: run again with a lower --memory, or on a larger machine.")
    except (KeyboardInterrupt, Exception) as error:
        if _caused_by_interrupt(error):
            return _interrupted()
        if isinstance(error, RuntimeError) and str(error) == "can't start new thread":
            return _fail("the system allows no more threads (see ulimit -u and -v). Run again with fewer --threads.")
        traceback.print_exc()
        return _fail("this is a bug in sortcert. Please report it with the lines above.")
    return 0


def main() -> NoReturn:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # nothing here uses it, and its idle threads spin at start-up
    # Loading numba makes so many objects that looking among them for garbage, then and at exit, takes half a second.
    # Young objects must still be collected often: construct leaves each block of a file behind in a cycle.
    gc.set_threshold(2000, 10, 1000)
    sys.unraisablehook = _stop_on_lost_interrupt
    exit_code = run(sys.argv[1:])
    gc.freeze()
    sys.exit(exit_code)


def _caused_by_interrupt(error: BaseException | None) -> bool:
    """Ctrl-C inside a kernel or an import comes out wrapped in another error."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None


def _stop_on_lost_interrupt(lost: "sys.UnraisableHookArgs") -> None:
    """Ctrl-C while LLVM compiles is raised in a callback, which cannot pass it on. Every file survives a sudden end."""
    if isinstance(lost.exc_value, KeyboardInterrupt):
        os._exit(_interrupted())
    sys.__unraisablehook__(lost)


def _interrupted() -> int:
    return _fail("interrupted. The work so far is kept: the same command goes on from there.", INTERRUPTED)


def _fail(message: str, exit_code: int = NO_ANSWER) -> int:
    click.echo(f"sortcert: {message}", err=True)
    return exit_code
