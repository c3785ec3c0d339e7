"""The report's charts, as SVG. The colours are Okabe and Ito's, which colour-blind readers can tell apart."""

import re
from collections.abc import Sequence
from typing import Any

import altair as alt
import vl_convert

from pipelines.present.report.exhibit import Exhibit, Figure, Row

BLUE, ORANGE, GREY = "#0072B2", "#E69F00", "#555555"

# Altair would check each part against its schema as it is made, which takes longer than drawing.
alt.utils.schemapi.disable_debug_mode()


def start_renderer() -> None:
    vl_convert.vegalite_to_svg({"mark": "point", "data": {"values": []}}, allowed_base_urls=[])


def _specification(figure: Figure) -> Any:
    styled = (
        figure.chart.properties(width=640, height=190)
        .configure(aria=False, font="Helvetica, Arial, sans-serif")
        .configure_view(stroke=None)
        .configure_title(anchor="start", fontSize=13, limit=640)
        .configure_axis(
            labelFontSize=12, titleFontSize=12, titleFontWeight="normal", gridColor="#e6e6e6"
        )
        .configure_legend(
            orient="top",
            columnPadding=45,
            labelFontSize=12,
            labelLimit=300,
            titleFontWeight="normal",
            titleLimit=400,
        )
    )
    return styled.to_dict(validate=False)


def png(figure: Figure) -> bytes:
    return vl_convert.vegalite_to_png(_specification(figure), scale=2, allowed_base_urls=[])


def svg(figure: Figure, number: int) -> str:
    drawn = vl_convert.vegalite_to_svg(_specification(figure), allowed_base_urls=[])
    # Charts share a page, so the names of their gradients and clips must differ.
    return re.sub(r'(id="|url\(#)(?=gradient|clip)', rf"\1chart{number}", drawn)


def _chart(rows: Sequence[Row]) -> Any:
    return alt.Chart({"values": list(rows)})


def _series(exhibit: Exhibit, names: dict[str, str]) -> tuple[Any, dict[str, Any]]:
    rows = [
        {"year": row["year"], "series": label, "value": row[name] / exhibit.scale}
        for row in exhibit.rows
        for name, label in names.items()
        if row.get(name) is not None
    ]
    years = [row["year"] for row in exhibit.rows]
    angle = 0 if years[-1] - years[0] < 14 else -90
    return _chart(rows), {
        "x": alt.X(
            "year:O",
            title="Year end",
            axis={"labelAngle": angle},
            scale={"domain": list(range(years[0], years[-1] + 1))},
        ),
        "y": alt.Y("value:Q", title=exhibit.amount_unit),
        "color": alt.Color(
            "series:N", title=None, scale={"domain": list(names.values()), "range": [BLUE, ORANGE]}
        ),
    }


def _known(exhibit: Exhibit, *names: str) -> int:
    return sum(all(row.get(it) is not None for it in names) for row in exhibit.rows)


def history(exhibit: Exhibit, rule_changes: Sequence[Row]) -> Figure | None:
    if _known(exhibit, "dta_admitted") < 2:
        return None
    chart, encoding = _series(
        exhibit, {"dta_admitted": "Admitted", "dta_nonadmitted": "Non-admitted"}
    )
    marks = _chart(
        [
            it
            for it in rule_changes
            if exhibit.rows[0]["year"] < it["year"] <= exhibit.rows[-1]["year"]
        ]
    )
    partial = [
        {
            "year": row["year"],
            "value": ((row["dta_admitted"] or 0) + (row["dta_nonadmitted"] or 0)) / exhibit.scale,
        }
        for row in exhibit.rows
        if row["dta_total"] is None or row.get("dta_unpaired")
    ]
    at = {"x": alt.X("year:O", bandPosition=0, scale={"type": "band"})}
    layers = (
        chart.mark_bar().encode(**encoding, order=alt.Order("series:N"))
        + marks.mark_rule(strokeDash=[4, 3], color=GREY).encode(**at)
        + marks.mark_text(align="left", dx=3, dy=-6, color=GREY, fontSize=11).encode(
            **at, y=alt.value(0), text="rule:N"
        )
    )
    caption = (
        "Admitted and non-admitted DTA. A dashed line marks the first year end under a new rule."
    )
    if partial:
        marked = _chart(partial).mark_text(text="partial", dy=-8, fontSize=11)
        layers += marked.encode(x=encoding["x"], y=encoding["y"])
        caption += " In a partial year a part is unknown for some or all, so its bar is short."
    return Figure(
        caption,
        layers.properties(title=exhibit.title),
    )


def change_and_tax(exhibit: Exhibit) -> Figure | None:
    matched = "dta_change_matched" in exhibit.rows[0]
    change = "dta_change_matched" if matched else "dta_change"
    if _known(exhibit, change, "tax_on_unrealized") < 2:
        return None
    chart, encoding = _series(
        exhibit,
        {
            change: "Change in total DTA" + ", same companies" * matched,
            "tax_on_unrealized": "Estimated tax on unrealized gains",
        },
    )
    caption = (
        "The change in the DTA, against the tax on unrealized gains. Losses add to the DTA, so "
        "the two tend to be opposite."
    )
    return Figure(
        caption,
        chart.mark_bar().encode(**encoding, xOffset="series:N").properties(title=exhibit.title),
    )


def components(exhibit: Exhibit) -> Figure | None:
    """The exhibit's last row is its total."""
    lines = exhibit.rows[:-1]
    if len(lines) < 2:
        return None
    sides = {"dta": ("Gross DTA", 1), "dtl": ("DTL", -1)}
    rows = [
        {"item": line["item"], "series": label, "value": sign * line[name] / exhibit.scale}
        for line in lines
        for name, (label, sign) in sides.items()
    ]
    colours = {"domain": [label for label, _ in sides.values()], "range": [BLUE, ORANGE]}
    bars = (
        _chart(rows)
        .mark_bar()
        .encode(
            x=alt.X("value:Q", title=exhibit.amount_unit, axis={"tickCount": 6}),
            y=alt.Y("item:N", title=None, sort=None, axis={"labelLimit": 220, "minExtent": 200}),
            color=alt.Color("series:N", title=None, scale=colours),
        )
    )
    return Figure("Each component of the gross DTA to the right, and of the DTL to the left.", bars)


def _whole_numbers(rows: Sequence[Row]) -> dict[str, Any]:
    most = max((it["companies"] for it in rows), default=1)
    return {"format": ",d", "tickCount": min(most, 5)}


def spread(steps: Sequence[Row]) -> Figure | None:
    if len(steps) < 5:
        return None
    edges = (
        _chart([{"start": it} for it in (2, 3)])
        .mark_rule(strokeDash=[4, 3], color=GREY)
        .encode(x="start:Q")
    )
    bars = (
        _chart(steps)
        .mark_bar(color=BLUE, stroke="white")
        .encode(
            x=alt.X(
                "start:Q",
                title="RBC ratio (ACL basis)",
                axis={"format": ",.0%"},
                bin="binned",
                scale={"domain": [0, 20.5], "nice": False},
            ),
            x2="finish:Q",
            y=alt.Y("companies:Q", title="Companies", axis=_whole_numbers(steps)),
        )
    )
    return Figure(
        "The spread of RBC ratios, with 200% and 300% marked. The end bars hold all beyond them.",
        bars + edges,
    )


def graded(line: Sequence[Row], filers: Sequence[Row], caption: str) -> Figure:
    axes = {
        "x": alt.X(
            "ratio:Q",
            title="TAC less DTA, EDP and goodwill, over ACL",
            axis={"format": ",.0%"},
            scale={"domain": [0, 10]},
        ),
        "y": alt.Y("factor:Q", title="Factor on the admitted DTA", axis={"format": ".0%"}),
    }
    size = alt.Size(
        "companies:Q",
        title="Companies",
        scale={"domain": [1, 100], "range": [70, 300], "clamp": True},
        legend={"values": [1, 10, 100]},
    )
    points = _chart(filers).mark_circle(color=ORANGE, opacity=0.7).encode(**axes, size=size)
    return Figure(caption, points + _chart(line).mark_line(color=BLUE).encode(**axes))


def heat_map(cells: Sequence[Row], across: str, down: str, unit: str, caption: str) -> Figure:
    """Each cell has `x`, `y`, `value` and its `text`, in the order of the study's variants."""
    reach = max((abs(it["value"]) for it in cells), default=0) or 1
    base = _chart(cells).encode(
        x=alt.X("x:O", title=across, sort=None, axis={"labelAngle": 0, "labelOverlap": True}),
        y=alt.Y("y:O", title=down, sort=None, axis={"labelOverlap": True}),
    )
    colours = {
        "domain": [-reach, 0, reach],
        "range": [ORANGE, "#ffffff", "#56B4E9"],
        "interpolate": "lab",
    }
    layers = base.mark_rect(stroke="white").encode(
        color=alt.Color(
            "value:Q",
            title=f"Change in surplus, {unit}",
            scale=colours,
            legend={"gradientLength": 320},
        )
    )
    if max(len({it[side] for it in cells}) for side in "xy") <= 10:
        layers += base.mark_text(fontSize=11).encode(text="text:N")
    return Figure(caption, layers)
