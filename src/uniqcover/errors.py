"""How the library refuses input, and how it remarks on input that it accepts.

A message names an option with `option`, which holds both of its spellings. Python shows the keyword, and the command
asks for the flag.

>>> error = InputError(f"give {option('format', 'pairs')} or {option('header', False)}, and raise {option('k')}")
>>> print(error, for_shell(error.marked), sep="\\n")
give format="pairs" or header=False, and raise k
give --format pairs or --no-header, and raise -k
"""

import json
import re
import warnings

# Unicode keeps these three for a program's own use. `quoted` escapes them, so no user's text can pose as an option.
_OPEN, _OR, _CLOSE = "\ufdd0", "\ufdd1", "\ufdd2"
_SPELLINGS = re.compile(f"{_OPEN}([^{_OPEN}]*?){_OR}([^{_OPEN}]*?){_CLOSE}")
_SHELL_WORD = re.compile(r"[\w@%+=:,./-]+")


def either(python: str, shell: str) -> str:
    """A part of a message that reads one way in Python and another in the command."""
    return f"{_OPEN}{for_python(python)}{_OR}{for_shell(shell)}{_CLOSE}"


def option(keyword: str, value: str | float | bool | None = None) -> str:
    """An option in a message, with the value that is suggested for it, if any."""
    flag = f"{'-' if len(keyword) == 1 else '--'}{keyword.replace('_', '-')}"
    if value is None:
        return either(keyword, flag)
    if isinstance(value, bool):
        return either(f"{keyword}={value}", flag if value else flag.replace("--", "--no-"))
    literal = json.dumps(value, ensure_ascii=False)
    return either(f"{keyword}={literal}", f"{flag} {value if _SHELL_WORD.fullmatch(str(value)) else literal}")


def for_python(marked: str) -> str:
    """A message with its options as keywords."""
    return _SPELLINGS.sub(r"\1", marked)


def for_shell(marked: str) -> str:
    """A message with its options as flags."""
    return _SPELLINGS.sub(r"\2", marked)


class _Message(Exception):
    def __init__(self, message: object = "", *more: object) -> None:
        super().__init__(for_python(message) if isinstance(message, str) else message, *more)
        self.marked = str(message)
        """The message with both spellings. Use it to put one message inside another."""


class InputError(_Message, ValueError):
    """The data or the options cannot be used. The message names the cause and, where there is one, the cure."""


class NoChoiceError(InputError):
    """A run ended before it had found a choice that meets the rules, and without proving that there is none."""


class InputWarning(_Message, UserWarning):
    """The input was accepted, but something about it may not be what was meant."""


def notice(message: str) -> None:
    """Tell the user something without stopping. The command prints it; Python shows a warning."""
    warnings.warn(InputWarning(message), stacklevel=3)


class RefutedBoundWarning(RuntimeWarning):
    """A choice has beaten a bound. That is a fault of this package or of HiGHS, and fails any test that meets it."""


def warn_of_refuted_bound() -> None:
    """Say that a bound was withdrawn."""
    warnings.warn(
        "a choice was found that beats one of the bounds, so that bound was wrong. A looser one that still holds has "
        "taken its place, and the choice itself is sound. Please report this",
        RefutedBoundWarning,
        stacklevel=3,
    )


def quoted(value: object, limit: int = 80) -> str:
    """A user's id or cell as it should stand in a message: quoted, escaped and short."""
    text = repr(value)
    return text if len(text) <= limit else text[: limit - 3] + "..."
