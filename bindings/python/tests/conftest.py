"""The command and the reference data, which the tests compare with."""

import json
import os
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest


def from_environment(name: str) -> Path:
    if name not in os.environ:
        pytest.skip(f"it needs {name}")
    return Path(os.environ[name]).resolve()


@pytest.fixture(scope="session")
def data() -> Path:
    return from_environment("PARETO_HULL_DATA")


@pytest.fixture(scope="session")
def command() -> Callable[..., Any]:
    """Runs the command, and returns its JSON."""
    program = from_environment("PARETO_HULL_COMMAND")

    def run(*arguments: Any) -> Any:
        words = [word for part in arguments for word in (part.split() if isinstance(part, str) else [part])]
        return json.loads(subprocess.run([program, *words, "--json"], check=True, capture_output=True).stdout)

    return run
