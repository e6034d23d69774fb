"""How the library refuses input, and how it remarks on input that it accepts."""

import warnings
from typing import NamedTuple


class InputError(ValueError):
    """The data or the options cannot be used. The message names the cause and, where there is one, the cure."""


class NoChoiceError(InputError):
    """A run ended before it had found a choice that meets the rules, and without proving that there is none."""


class Option(NamedTuple):
    """An option in a message, with the value that is suggested for it, if any."""

    flag: str
    value: str | bool | None = None

    def __str__(self) -> str:
        return f"{self.flag} {self.value}" if isinstance(self.value, str) else self.flag

    @property
    def keyword(self) -> str:
        """As Python spells it, such as ``format="pairs"``."""
        value = f'"{self.value}"' if isinstance(self.value, str) else self.value or ""
        return f"{self.flag.removeprefix('--').replace('-', '_')}={value}"


class OptionError(InputError):
    """An error whose message is text and options. It spells them as flags, and on request as keywords."""

    def __init__(self, *parts: str | Option) -> None:
        super().__init__("".join(map(str, parts)))
        self.parts = parts

    def with_keywords(self) -> str:
        """The message for someone who called from Python."""
        return "".join(part.keyword if isinstance(part, Option) else part for part in self.parts)


class InputWarning(UserWarning):
    """The input was accepted, but something about it may not be what was meant."""


def notice(message: str) -> None:
    """Tell the user something without stopping. The command prints it; Python shows a warning."""
    warnings.warn(message, InputWarning, stacklevel=3)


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
