"""The `inkproof` command.

Each command lives in a module of its own name. It imports the library inside its function, so
that `--help` does not wait for NumPy or OpenCV.
"""

import importlib
import os
import sys

import click

from inkproof.harness.errors import BenchError, InputError
from inkproof.lab.cli._shared import Exit, print_json

_COMMANDS = (
    "demo",
    "init",
    "run",
    "judge",
    "identify",
    "compare",
    "validate",
    "report",
    "history",
    "override",
    "export",
    "import",
    "probes",
    "sheets",
    "render",
    "inspect",
    "print",
    "emulate",
    "serve",
    "discover",
    "doctor",
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"{__name__}.{cmd_name}").command
        return command

    def invoke(self, ctx: click.Context) -> object:
        # Read from the raw words, as the command's own parsing may be what fails.
        as_json = "--json" in ctx.args
        try:
            return super().invoke(ctx)
        except click.UsageError as error:
            if as_json:
                _print_failure(error.format_message(), Exit.BAD_INPUT)
            raise
        except InputError as error:
            message, status = str(error), Exit.BAD_INPUT
        except BenchError as error:
            message, status = str(error), Exit.BENCH_FAULT
        except BrokenPipeError:
            # The reader has gone, as `head` does. Python would complain again on flushing.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return None
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            message, status = f"{place}{error.strerror or error}", Exit.BAD_INPUT
        except MemoryError:
            # Python's own status of 1 would read as "differs".
            message, status = "out of memory", Exit.BENCH_FAULT
        except KeyboardInterrupt:
            message, status = "interrupted", Exit.INTERRUPTED
        click.echo(f"inkproof: {message}", err=True)
        if as_json:
            _print_failure(message, status)
        raise click.exceptions.Exit(status)


def _print_failure(message: str, status: Exit) -> None:
    print_json({"error": {"message": message, "status": status}})


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="inkproof")
def main() -> None:
    """Prove on paper what vintage Apple printers and their drivers do.

    \b
    Examples:
      inkproof demo
      inkproof run --bench bench.toml -k dash
      inkproof render drawing.pict --driver laserwriter -o drawing.png

    Exit status: 0 all matched, 1 something differs, 2 bad input, 3 a bench fault or inconclusive.
    """
    # No matrix here is large enough to share out, and starting the threads delays every command.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
