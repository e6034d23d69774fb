"""From a path and options to an instance: the steps that all formats share."""

import os
from importlib import import_module

from uniqcover.instance import Instance
from uniqcover.readers.detect import detect_format
from uniqcover.readers.options import Options
from uniqcover.readers.reading import Reading
from uniqcover.readers.source import Source


def load(path: str | os.PathLike[str], options: Options) -> Instance:
    """Detect the format, read it with the module of that name, and apply the options."""
    with Source(path, encoding=options.encoding, whole=True) as source:
        form = detect_format(source, options)
        reading: Reading = import_module(f"uniqcover.readers.{form}").read(source, options)
    instance = reading.instance.transpose() if options.transpose else reading.instance
    remarks = [*reading.remarks, *source.remarks, *(["then transposed"] if options.transpose else [])]
    return instance._with(description=f"{form} ({'; '.join([reading.layout, *remarks])})")
