"""The report: one page that holds its own styles, pictures and scripts."""

import os
from collections.abc import Hashable, Iterable, Mapping
from importlib.resources import files
from typing import Any

import jinja2
from matplotlib import style

from uniqcover.base.files import atomic_write
from uniqcover.base.phrases import counted, figure, percent
from uniqcover.base.version import __version__
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError
from uniqcover.evaluation import by_ways, cells_of
from uniqcover.instance import as_system
from uniqcover.report import sentences, tables
from uniqcover.report.collisions import collisions
from uniqcover.report.curves import plot_history, plot_sweep
from uniqcover.report.facts import Answer, checked_choice, names_on_page, totals, yardstick
from uniqcover.report.interactive import interactive_map, tile_server
from uniqcover.report.ladder import ladder_height, plot_ladder
from uniqcover.report.map import MOST_DOTS
from uniqcover.report.pictures import Picture, chart, map_picture
from uniqcover.report.scene import Scene
from uniqcover.report.states import Palette, Standing
from uniqcover.report.style import CLOSED, MORE, NEVER, ONCE, VALUE, plain
from uniqcover.result import Result
from uniqcover.sites.system import SiteSystem
from uniqcover.verdict import Verdict
from uniqcover.wording import (
    Comparison,
    changes,
    counts_reach,
    credited,
    evaluation_of,
    objective_in_words,
    ranking,
    replacement_note,
    shown_frequency,
    words_for,
)

MOST_PAIRS = 10
"""Colliding pairs listed. More make the page larger and harder to read."""
MOST_ALTERNATIVES = 50
"""Alternatives shown side by side. More make the page longer."""
_LONGEST_WORD = 20
"""The letters of a word that a table never breaks. Longer words would push columns out of sight."""


def write_report(
    path: str | os.PathLike[str],
    answer: Answer,
    data: Any = None,
    *,
    title: str | None = None,
    included: Iterable[Hashable] = (),
    notes: Mapping[str, str] | None = None,
    base_map: str | None = None,
) -> None:
    """Write an answer as one HTML page that needs no network.

    Args:
        path: Where the page goes. It replaces a file there only once it is complete.
        answer: A `Result` or an `Evaluation`.
        data: What was solved, with its weights: an `Instance` if there are any. It adds the pairs that collide most,
            and a `Siting` adds names and the map.
        title: Shown above the answer.
        included: The ids to mark as required.
        notes: Lines for the foot of the page, by their headings.
        base_map: The URL template of map tiles, with ``{z}``, ``{x}`` and ``{y}``. The page then asks that server.

    Raises:
        InputError: The file cannot be written, ``data`` is not what was solved, or the base map cannot be shown.
    """
    system = None if data is None else as_system(data)
    if base_map is not None:
        check_base_map(system, base_map)
    template = _environment().get_template("page.html")
    with style.context("default"):  # The user's own style, perhaps a dark one, is for their figures.
        content = _content(answer, system, included, base_map)
    page = template.render(content, title=title, notes=notes or {}, version=__version__)
    with atomic_write(path) as file:
        file.write(page.encode("utf-8", "backslashreplace"))


def check_base_map(system: SetSystem | None, template: str) -> None:
    """Refuse a base map that cannot be shown. The command does so before it solves."""
    if not (isinstance(system, SiteSystem) and system.geography.located and not system.geography.planar):
        raise InputError("a base map needs a Siting whose clients and sites have latitudes and longitudes")
    tile_server(template)


def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: files(__package__).joinpath(name).read_text(encoding="utf-8")),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters.update(figure=figure, plain=plain, percent=percent, counted=counted, width=_width)
    environment.tests["unwieldy"] = lambda text: any(len(word) > _LONGEST_WORD for word in text.split())
    return environment


def _content(answer: Answer, system: SetSystem | None, included: Any, base_map: str | None) -> dict[str, Any]:
    words, score = words_for(system, answer), evaluation_of(answer)
    parts = totals(answer, words)
    included = [included] if isinstance(included, str) else list(included)
    pairs, details = None, {}
    if system is not None:
        included = system.set_ids.take(system.find(included, "included"))
        pairs = tables.pairs(collisions(system, *checked_choice(answer, system), MOST_PAIRS), score, words)
        details = system.detail_columns(system.find(answer.selected, "selected"))
    cells = cells_of(score, details)
    content: dict[str, Any] = {
        "colours": {"once": ONCE, "more": MORE, "never": NEVER, "value": VALUE, "closed": CLOSED},
        "words": words,
        "served": Palette(score, words).served(),
        "by_ways": by_ways(score),
        "headline": sentences.headline(answer, system),
        "measure": sentences.measure(system, words),
        "score": score,
        "frequency": shown_frequency(score),
        "objective": objective_in_words(answer, words) if credited(answer) else "",
        # The value ends where a part of the coverage bar does, so that bar can carry the bound.
        "value_in_bar": not credited(answer) or counts_reach(answer),
        "parts": parts,
        "total": sum(amount for _, amount, _ in parts),
        "shares": tables.shares(cells, system, words),
        "ladder": tables.ladder(cells, score, words),
        "segments": tables.segments(score, words),
        "names": names_on_page(system, answer),
        "marks": _marks(answer, system, included),
        "pairs": pairs,
        "maps": [],
        "live": None,
        "result": None,
        "mark": yardstick(answer),
        "lead": "",
        "history": None,
    }
    if content["ladder"]:
        content["steps"] = chart(lambda ax: plot_ladder(answer, system, ax=ax), ladder_height(len(score.sets)))
        content["ladder_note"] = sentences.ladder_note(answer, system, content["marks"])
        replaced = any(share.replacement_loss is not None for share in score.sets)
        content["replacement_note"] = replacement_note(words) if replaced else ""
    if isinstance(system, SiteSystem) and system.geography.located:
        content["live"] = interactive_map(answer, system, included, base_map)
        content["maps"] = _maps(answer, system, included)
    return content | _of_search(answer, system) if isinstance(answer, Result) else content


def _of_search(result: Result, system: SetSystem | None) -> dict[str, Any]:
    """What a result has beyond its score."""
    words, verdict = words_for(system, result), Verdict.of(result)
    content: dict[str, Any] = {
        "result": result,
        "verdict": verdict,
        "lead": verdict.lead(words),
        "history": None if result.partial else chart(lambda ax: plot_history(result, ax=ax)),
    }
    if result.baseline is not None:
        content["before_and_after"] = tables.before_and_after(result.baseline, result.evaluation, words)
        content["changes"] = dict(zip(("Kept", "Added", "Closed"), changes(result), strict=True))
    if result.alternatives:
        comparison = Comparison.of(result, system, MOST_ALTERNATIVES)
        content |= {
            "ranking": ranking(result),
            "comparison": comparison,
            "alternatives": tables.alternatives(comparison),
            "appearances": tables.appearances(comparison, len(result.alternatives), words),
        }
    if result.sweep:
        content |= {
            "enough": sentences.enough(result, system),
            "curve": chart(lambda ax: plot_sweep(result, ax=ax).set_xlabel(f"Most {words.noun}s allowed")),
            "sweep": tables.sweep(result, words),
            "line_ups": tables.line_ups(result, words),
            "line_up_ranking": sentences.line_up_ranking(result),
        }
    return content


def _marks(answer: Answer, system: SetSystem | None, included: list[Any]) -> dict[str, set[Any]]:
    """The ids of the sets that are existing, and of those that are required."""
    existing = []
    if isinstance(system, SiteSystem):
        existing = system.set_ids.take(Standing.of(answer, system, included).existing)
    elif isinstance(answer, Result) and answer.baseline is not None:
        existing = answer.baseline.selected
    return {"existing": set(existing), "required": set(included)}


def _maps(answer: Answer, siting: SiteSystem, included: list[Any]) -> list[tuple[Picture, str]]:
    """Each map with its caption."""
    scene = Scene(answer, siting, included)
    close_up, discs = scene.close_up(), siting.geography.discs
    caption = ["Each circle is a site's reach." if discs else "Lines join each site to the clients it reaches."]
    if siting.geography.areas is not None:
        caption = ["Each outline is a site's service area."]
    caption += scene.palette.caption
    if len(scene.clients) > MOST_DOTS:
        caption.append(
            "Clients are pooled in small cells, coloured by their main state and paler where there are fewer."
        )
    elif scene.weights is not None:
        caption.append(f"Larger dots have more {sentences.measure(siting, words_for(siting, answer))}.")
    if scene.has_landmarks:
        caption.append("Names in bold are sites, and names in italics are the largest clients.")
    if scene.vast:
        caption.append(f"Distances are true from the centre, {scene.centre}; shapes stretch toward the edge.")
    elif not siting.geography.planar:
        caption.append(f"To scale, centred on {scene.centre}.")
    maps = [(map_picture(scene, scene.overview, close_up), " ".join(caption))]
    if close_up is not None:
        inside = f"{int(close_up.holds(scene.sites).sum()):,} of the {counted(len(scene.sites), 'site')}"
        maps.append((map_picture(scene, close_up), f"Close-up of the dashed rectangle, which holds {inside}."))
    return maps


def _width(part: int | float, total: int | float = 1) -> str:
    return f"{100 * max(part, 0) / total if total else 0:.2f}%"
