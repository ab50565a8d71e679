"""What can go wrong, and what is warned of."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class Error(ValueError):
    """Bad input. Every other error of this package is one too."""


class FileError(Error):
    """A file, an array or a graph cannot be read, or a file cannot be written."""


class KeywordError(Error, TypeError):
    """There is no such keyword, or an argument is of the wrong type."""


class PlaceError(Error):
    """A start, a goal or a stop is nowhere to be found, or nowhere to stand."""


class NoRouteError(Error):
    """No route joins the places, or none fits the budget or the window."""


class RouteWarning(UserWarning):
    """Something had to be assumed, or an answer is incomplete."""


@contextmanager
def taking(what: str) -> Iterator[None]:
    """Around code that takes an argument apart, and calls no function of the user's."""
    try:
        yield
    except Error:
        raise
    except (AttributeError, OverflowError, TypeError) as error:
        raise KeywordError(f"this is not {what}: {error}") from error


def warn(messages: Iterable[str]) -> None:
    """Warns at the line that has called into this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, RouteWarning, stacklevel=level)


def warn_of_stop(what: str, stopped: str | None) -> None:
    """Says that a limit has left something incomplete, if one has."""
    if stopped:
        keyword = {"time": "timeout", "work": "max_work", "memory": "max_memory"}.get(stopped, stopped)
        warn([f"{what} is incomplete, since it was stopped by {keyword}"])
