"""Set ids as typed on the command line. Each word is one id, since ids may hold commas and spaces."""

import re
from collections.abc import Sequence

from uniqcover.errors import InputError, quoted
from uniqcover.instance import Instance


def check_ids(instance: Instance, ids: Sequence[str], flag: str) -> None:
    """Refuse an unknown id by the name of its flag, and recognise a list typed as one id."""
    for label, position in zip(ids, instance._set_ids.positions(ids), strict=True):
        if position >= 0:
            continue
        parts = re.split(r"\s*,\s*" if "," in label else r"\s+", label)
        if len(parts) > 1 and (instance._set_ids.positions(parts) >= 0).all():
            raise InputError(f"{flag}: no set has the id {quoted(label)}; for several sets, repeat {flag} before each")
        instance._find([label], flag)
