"""``uniqcover info``."""

from uniqcover.amounts import total
from uniqcover.cli.output import Json
from uniqcover.cli.reading import AmountOptions, InputFile, ReadOptions, load
from uniqcover.cli.terminal import columns, say, say_json
from uniqcover.result import figure

_COUNTS = {
    "n_sets": "Sets (m)",
    "n_elements": "Elements (n)",
    "n_memberships": "Memberships",
    "max_frequency": "Most sets holding one element (r)",
    "max_set_size": "Largest set (d)",
}


def info(file: InputFile, amounts: AmountOptions, reading: ReadOptions, json: Json = False) -> None:
    """Show how a file is read, and how large it is."""
    instance = load(file, reading, amounts)
    facts = {key: getattr(instance, key) for key in _COUNTS}
    facts["total_weight"] = total(instance._element_weights(), instance._whole)
    if json:
        say_json({"description": instance.description, **facts})
        return
    rows = [(name, figure(facts[key])) for key, name in _COUNTS.items()]
    if instance.weights is not None:
        rows.append(("Total weight", figure(facts["total_weight"])))
    say(instance.description, "", *columns(rows, "<>"))
