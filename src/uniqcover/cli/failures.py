"""Turning the library's errors, warnings and log records into plain lines on standard error."""

import logging
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

from uniqcover.cli.terminal import CLOSED_PIPE, remark
from uniqcover.errors import InputError, InputWarning, NoChoiceError, RefutedBoundWarning


@contextmanager
def explained() -> Iterator[None]:
    """Within this block, what the user can put right ends in one message and status 2, and notices are printed.

    A run that finds no choice had nothing wrong with its input, and ends in status 1.
    """
    try:
        with _notices():
            yield
    except NoChoiceError as error:
        remark(f"No answer: {error.marked}")
        sys.exit(1)
    except InputError as error:
        _fail(error.marked)
    except BrokenPipeError:
        sys.exit(CLOSED_PIPE)
    except OSError as error:
        cause = error.strerror or str(error)
        _fail(cause if error.filename is None else f"{error.filename}: {cause}")
    except MemoryError:
        _fail("out of memory; `uniqcover stream` solves large inputs within a fixed amount")
    except Exception as error:
        if isinstance(error.__cause__, KeyboardInterrupt):  # Compiled code turns an interrupt into an error of its own.
            raise KeyboardInterrupt from None
        raise
    finally:
        _drop_unwritable_output()


def _fail(message: str) -> NoReturn:
    remark(f"Error: {message}")
    sys.exit(2)


def _drop_unwritable_output() -> None:
    """Python would try again on exit, and print its own complaint."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


class _Remarks(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        remark(record.getMessage())


@contextmanager
def _notices() -> Iterator[None]:
    logger, handler = logging.getLogger("uniqcover"), _Remarks()
    level, show_other = logger.level, warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        if issubclass(category, InputWarning | RefutedBoundWarning):
            remark(f"Note: {getattr(message, 'marked', message)}")
        else:
            show_other(message, category, *where, **more)

    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings(action="default", category=InputWarning):
            warnings.showwarning = show
            yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
