"""``uniqcover info``."""

from dataclasses import asdict
from typing import Annotated, Any

import typer

from uniqcover.approx import kernel_sizes, phi
from uniqcover.base.amounts import total
from uniqcover.base.checks import checked_epsilon, whole_number
from uniqcover.base.phrases import counted, figure
from uniqcover.cli.output import Json
from uniqcover.cli.reading import AmountOptions, InputFile, ReadOptions, load
from uniqcover.cli.terminal import columns, say, say_json
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError

_COUNTS = {
    "n_sets": "Sets (m)",
    "n_elements": "Elements (n)",
    "n_memberships": "Memberships",
    "max_frequency": "Most sets holding one element (r)",
    "max_set_size": "Largest set (d)",
}
_BOUNDS = {"phi_k": "By k", "phi_r": "By r", "phi_d": "By d", "phi": "phi, the least"}


def info(
    file: InputFile,
    *,
    k: Annotated[
        int | None, typer.Option("-k", metavar="K", help="Also show phi and the kernel sizes for this limit.")
    ] = None,
    epsilon: Annotated[
        float | None, typer.Option("--epsilon", metavar="E", help="The error that the kernels allow. Default: 0.1.")
    ] = None,
    amounts: AmountOptions,
    reading: ReadOptions,
    json: Json = False,
) -> None:
    """Show how a file is read, and how large it is."""
    if k is not None:
        k = whole_number(k, "k")
    elif epsilon is not None:
        raise InputError("--epsilon sizes the kernels, which needs -k as well")
    epsilon = 0.1 if epsilon is None else checked_epsilon(epsilon)
    system = load(file, reading, amounts)
    facts = {key: getattr(system, key) for key in _COUNTS}
    facts["total_weight"] = total(system.exact_weights(), system.whole)
    if k is not None:
        facts |= _theory(system, k, epsilon)
    if json:
        say_json({"description": system.description, **facts})
        return
    rows = [(name, figure(facts[key])) for key, name in _COUNTS.items()]
    if system.weights is not None:
        rows.append(("Total weight", figure(facts["total_weight"])))
    say(*system.heading.splitlines(), "", *columns(rows, "<>"))
    if k is not None:
        say("", *_ratio_lines(facts), "", *_kernel_lines(facts))


def _theory(system: SetSystem, k: int, epsilon: float) -> dict[str, Any]:
    m, r, weights = system.n_sets, system.max_frequency, system.exact_weights()
    d = system.max_set_size if (weights == weights[:1]).all() else None
    sizes = kernel_sizes(k=k, r=r, m=m, d=d, epsilon=epsilon)
    return {
        "k": k,
        "epsilon": epsilon,
        "phi_k": phi(k=k),
        "phi_r": phi(r=r),
        "phi_d": None if d is None else phi(d=d),
        "phi": phi(k, r, d),
        "kernel_sizes": asdict(sizes),
        "kernel_is_whole_input": sizes.top_sets >= m,
    }


def _ratio_lines(facts: dict[str, Any]) -> list[str]:
    rows = [
        (f"  {name}", "none, since elements have weights" if facts[key] is None else f"{facts[key]:.3f}")
        for key, name in _BOUNDS.items()
    ]
    return [f"Bounds on coverage / best unique coverage, for k = {facts['k']:,}", *columns(rows, "<<")]


def _kernel_lines(facts: dict[str, Any]) -> list[str]:
    m, epsilon, sizes = facts["n_sets"], facts["epsilon"], facts["kernel_sizes"]
    schemes = [
        ("top-sets", 1 - epsilon, sizes["top_sets"], ""),
        ("McGregor, Tench and Vu, Theorem 12", 0.5 - epsilon, sizes["mcgregor_theorem_12"], ""),
        ("McGregor, Tench and Vu, Theorem 10", 1 - epsilon, sizes["mcgregor_theorem_10"], "order of growth only"),
    ]
    rows = [(f"Kernels, for epsilon = {epsilon:g}", "Ratio", "Sets", "")]
    rows += [
        (f"  {name}", f"{ratio:g}" if ratio > 0 else "none", figure(size), note) for name, ratio, size, note in schemes
    ]
    if facts["kernel_is_whole_input"]:
        verdict = f"The top-sets kernel would be the whole input ({counted(m, 'set')}), so it saves nothing here."
    else:
        verdict = (
            f"top-sets keeps the largest {sizes['top_sets']:,} of {counted(m, 'set')} ({sizes['top_sets'] / m:.1%})."
        )
    return [*columns(rows, "<>><"), "", verdict]
