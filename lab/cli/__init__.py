"""The `inkproof` command.

Each command lives in a module of its own name. It imports the library inside its function, so
that `--help` does not wait for NumPy or OpenCV.
"""

import importlib
import os
import sys

import click

from inkproof.harness.errors import BenchError, InputError
from inkproof.lab.cli._shared import Exit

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
        try:
            return super().invoke(ctx)
        except InputError as error:
            _fail(ctx, str(error), Exit.BAD_INPUT)
        except BenchError as error:
            _fail(ctx, str(error), Exit.BENCH_FAULT)
        except BrokenPipeError:
            # The reader has gone, as `head` does. Python would complain again on flushing.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            _fail(ctx, f"{place}{error.strerror or error}", Exit.BAD_INPUT)
        except KeyboardInterrupt:
            _fail(ctx, "interrupted", Exit.INTERRUPTED)
        return None


def _fail(ctx: click.Context, message: str, status: Exit) -> None:
    click.echo(f"inkproof: {message}", err=True)
    ctx.exit(status)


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
