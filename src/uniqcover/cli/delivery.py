"""Getting an answer to each place that was named, whatever goes wrong at one of them."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import NamedTuple

from uniqcover.cli.signals import first_request_held
from uniqcover.cli.terminal import remark
from uniqcover.errors import InputError


class Copy(NamedTuple):
    """One copy of an answer: its file, or None for standard output, and what writes it."""

    path: str | None
    write: Callable[[], None]


def deliver(copies: Iterable[Copy]) -> None:
    """`write_all`, which one Ctrl-C does not stop: the answer is there, and would be lost."""
    with first_request_held(_ask_for_patience):
        write_all(copies)


def write_all(copies: Iterable[Copy]) -> None:
    """A full disk or a closed pipe costs only its own copy. An interrupt costs the files that are not yet complete."""
    failures: list[BaseException] = []
    stopped, unwritten = False, []
    for path, write in copies:
        try:
            if not stopped or path is None:
                write()
        except KeyboardInterrupt:
            stopped = True
        except (Exception, SystemExit) as failure:
            failures.append(failure)
        if stopped and path is not None:
            unwritten.append(path)
    if unwritten:
        remark(f"Stopped by Ctrl-C: did not write {', '.join(unwritten)}.")
    errors = [failure for failure in failures if not isinstance(failure, SystemExit)]
    refusals = [error.marked for error in errors if isinstance(error, InputError)]
    if len(errors) == len(refusals) > 1:
        raise InputError("; ".join(refusals))
    if errors:  # They outrank the closed pipe's quiet exit.
        raise errors[0]
    if stopped:
        raise KeyboardInterrupt
    if failures:
        raise failures[0]


def _ask_for_patience() -> None:
    with suppress(RuntimeError):  # The signal may have come within another write to standard error.
        remark("Finishing the output first; Ctrl-C again gives it up.")
