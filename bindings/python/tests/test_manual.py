"""The examples of docs/python.md and of the README run, and print what the manual says."""

import contextlib
import doctest
import io
import re
from pathlib import Path
from typing import Any

import pytest

import pareto_hull as ph

ROOT = Path(__file__).parents[3]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_run(page: str, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"```python\n(.*?)```(?:\n\n```text\n(.*?)```)?", (ROOT / page).read_text(), re.DOTALL)
    assert examples
    names: dict[str, Any] = {}
    for code, expected in examples:
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(code, names)
        assert printed.getvalue() == expected


def test_the_package_s_own_example_runs() -> None:
    results = doctest.testmod(ph)
    assert results.attempted > 0 and results.failed == 0
