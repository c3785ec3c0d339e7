"""What each study that the home keeps does to one filer."""

from collections.abc import Iterator
from itertools import groupby

import duckdb

from pipelines.present.figures import percentage, rounded
from pipelines.present.study_words import StudySettings, study_settings
from pipelines.present.worksheet.sheet import Case, Part, Row
from transforms.admission.lacking import why_no_figure

_MOST_VARIANTS = 4
# A label, its column of study_results, and a remark.
_LOSS = (
    ("Unrealized loss", "loss", "before tax; TAC falls by all of it"),
    ("  taken by the AVR", "avr_release", "the lesser of the reserve and the loss after tax"),
)
_STEPS = (
    ("Step (a)", "carryback", ""),
    ("Horizon, years", "horizon_years", ""),
    ("Realizable", "realizable", ""),
    ("Surplus limit", "surplus_limit", "on adjusted surplus after any loss"),
)
_REACHED = "its share of the change in that company's surplus, down to 0; no tax, and no AVR"
_NET = (
    ("Our net DTA, in the study", "net_admitted", ""),
    ("Our net DTA, rule in force", "baseline_net", ""),
    ("Net DTA in surplus now", "starting_net", "as filed, or ours for a preparer"),
    (
        "Net DTA in surplus after",
        "net_after",
        "moved as ours moves, within the DTA that there is; with no limits or no net DTA, ours itself",
    ),
    (
        "Change in surplus",
        "surplus_change",
        "the change in the net DTA, less any loss that the AVR leaves, and with what comes from subsidiaries",
    ),
)


def _from_subsidiaries(
    shown: list[Row], links: list[Row]
) -> Iterator[tuple[float | str | None, ...]]:
    by_variant = {(link["subsidiary"], link["variant"]): link for link in links}
    for subsidiary in sorted({link["subsidiary"] for link in links}):
        own = [by_variant[subsidiary, row["variant"]] for row in shown]
        owned = f"{own[0]['company'] or 'Unnamed filer'}, {percentage(own[0]['share'])} owned"
        yield (f"Surplus from {subsidiary}", *(link["reached_surplus"] for link in own), owned)
        for name, label in (("reached_tac", "TAC"), ("reached_acl", "ACL")):
            if any(link[name] for link in own):
                yield (f"  and {label}", *(link[name] for link in own), "")


def _study_part(
    case: Case, title: str, variants: list[Row], links: list[Row], settings: StudySettings
) -> Part:
    shown = variants[:_MOST_VARIANTS]
    labels = [settings.label(row["variant"]) for row in shown]
    part = Part(f"Study: {title}", ("", *labels, ""))
    part.rows += _from_subsidiaries(shown, links)
    if links:
        part.notes.append(f"An owner takes from each subsidiary {_REACHED}.")
    lines = [*(_LOSS if any(row["loss"] for row in shown) else ()), *_STEPS, *_NET]
    for label, name, remark in lines:
        if any(row[name] is not None for row in shown):
            part.rows.append((label, *(row[name] for row in shown), remark))
    if any(row["acl_scale"] != 1 for row in shown):
        scales = (rounded(row["acl_scale"], 4) for row in shown)
        part.rows.append(("ACL multiplied by", *scales, "life RBC is after tax"))
    if any(row["ratio_before"] is not None for row in shown):
        part.rows.append(("TAC after", *(row["tac_after"] for row in shown), ""))
        part.rows.append(("ACL after", *(row["acl_after"] for row in shown), ""))
        ratios = (percentage(row["ratio_after"], 2) for row in shown)
        part.rows.append(
            ("TAC / ACL after", *ratios, f"before: {percentage(shown[0]['ratio_before'], 2)}")
        )
    for row in shown:
        if row["carried"]:
            why = "it has no filed DTA, or no figure under the study's baseline"
            if row["lacking"]:
                why = why_no_figure(row["lacking"], case.filing)
            part.notes.append(f"The filer's own DTA is carried unchanged, because {why}.")
        else:
            part.say_assumptions(row["assumptions"], row["estimated"])
    part.notes = list(dict.fromkeys(part.notes))
    if len(variants) > len(shown):
        part.notes.append(
            f"These are the first {len(shown)} of {len(variants):,} variants. The study's results have them all."
        )
    return part


def study_parts(
    connection: duckdb.DuckDBPyConnection, case: Case, results: list[Row], links: list[Row]
) -> Iterator[Part]:
    """`results` are the filer's rows of study_results with their titles, by study and variant.

    `links` are its rows of study_look_through, with each subsidiary's name.
    """
    for (study, title), variants in groupby(results, lambda row: (row["study"], row["title"])):
        settings = study_settings(connection, study, case.titles, range(_MOST_VARIANTS + 1))
        own_links = [link for link in links if link["study"] == study]
        yield _study_part(case, title, list(variants), own_links, settings)
