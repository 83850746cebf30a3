"""Bench files, and the command line run on them."""

import json
import os
import subprocess
import sys

from click.testing import CliRunner

from inkproof.lab.cli import main

SIMULATED = '[scanner]\nuri = "simulated"\n'


def printer(name="lw", model="laserwriter", uri="virtual:serial", more=""):
    return f'[printers.{json.dumps(name)}]\nmodel = "{model}"\nuri = "{uri}"\n{more}\n'


def write_bench(folder, *parts):
    path = folder / "bench.toml"
    path.write_text("".join(parts))
    return path


def inkproof(*arguments):
    return CliRunner().invoke(main, [*map(str, arguments)], catch_exceptions=False)


def run_pytest(folder, *arguments):
    """In a process of its own, as a user outside the checkout would."""
    environment = {k: v for k, v in os.environ.items() if not k.startswith("PYTEST_")}
    command = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", *map(str, arguments)]
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=600
    )
