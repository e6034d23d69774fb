"""An extension of Griffe, which reads the docstrings for mkdocstrings."""

import re
from typing import Any

import griffe


class FencedExamples(griffe.Extension):
    """Show a bare doctest as code. Markdown would take its prompts for a quotation."""

    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring:
            obj.docstring.value = re.sub(r"^>>> .*(\n.+)*", r"```pycon\n\g<0>\n```", obj.docstring.value, flags=re.M)
