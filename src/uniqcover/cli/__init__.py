"""The ``uniqcover`` command. This is the only part of the package that prints."""

import sys
from collections.abc import Sequence


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line, and exit with its status."""
    try:
        from uniqcover.cli.app import app
        from uniqcover.cli.failures import explained

        with explained():
            app(arguments, prog_name="uniqcover")
    except KeyboardInterrupt:
        sys.exit(130)
