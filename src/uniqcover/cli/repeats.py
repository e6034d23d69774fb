"""A flag that takes one value and is given several keeps the last, which must not go unsaid."""

from collections import Counter
from typing import Any

from typer.core import TyperCommand

from uniqcover.errors import notice, quoted


class NoticingCommand(TyperCommand):
    """A command that gives a notice for each such flag."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        rest = super().parse_args(ctx, list(args))
        values, _, given = self.make_parser(ctx).parse_args(list(args))
        counts: Counter[Any] = Counter(given)
        for flag, count in counts.items():
            if count > 1 and not flag.multiple and not flag.is_flag:
                last = quoted(values[flag.name])
                notice(f"{flag.opts[0]} takes one value and was given {count}; only the last, {last}, is used")
        return rest
