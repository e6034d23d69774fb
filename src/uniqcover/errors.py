"""How the library refuses input, and how it remarks on input that it accepts."""

import warnings


class InputError(ValueError):
    """The data or the options cannot be used. The message names the cause and, where there is one, the cure."""


class InputWarning(UserWarning):
    """The input was accepted, but something about it may not be what was meant."""


def notice(message: str) -> None:
    """Tell the user something without stopping. The command prints it; Python shows a warning."""
    warnings.warn(message, InputWarning, stacklevel=3)


def quoted(value: object, limit: int = 80) -> str:
    """A user's id or cell as it should stand in a message: quoted, escaped and short."""
    text = repr(value)
    return text if len(text) <= limit else text[: limit - 3] + "..."
