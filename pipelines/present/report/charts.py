"""Draw the report's charts, as SVG or PNG."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import altair as alt
import vl_convert

from pipelines.present.report.chart_room import engine_has_room
from pipelines.present.report.exhibit import BLUE, GREY, ORANGE, Exhibit, Figure, Row
from pipelines.present.words import COMPONENTS

# Altair would check each part against its schema as it is made, which takes longer than drawing.
alt.utils.schemapi.disable_debug_mode()


def start_renderer() -> None:
    if engine_has_room():
        vl_convert.vegalite_to_svg({"mark": "point", "data": {"values": []}}, allowed_base_urls=[])


def _specification(figure: Figure) -> Any:
    styled = (
        _CHARTS[figure.chart](*figure.data)
        .properties(width=640, height=190)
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


def png(figure: Figure) -> bytes | None:
    """None where the engine has no room to start."""
    if not engine_has_room():
        return None
    return vl_convert.vegalite_to_png(_specification(figure), scale=2, allowed_base_urls=[])


def svg(figure: Figure, number: int) -> str | None:
    """None where the engine has no room to start."""
    if not engine_has_room():
        return None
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
        if row[name] is not None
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
            "series:N",
            title=None,
            scale={
                "domain": list(names.values()),
                "range": [BLUE, ORANGE, "#B8B8B8"][: len(names)],
            },
        ),
    }


def _allowance(row: Row) -> float | None:
    """What the basis of 2009 adds to the non-admitted DTA."""
    filed = row["dta_nonadmitted"]
    return None if filed is None else row["dta_nonadmitted_with_allowance"] - filed


def _history(
    exhibit: Exhibit, rule_changes: Sequence[Row], partial: Sequence[Row], with_allowance: bool
) -> Any:
    names = {"dta_admitted": "Admitted", "dta_nonadmitted": "Non-admitted"}
    if with_allowance:
        names["allowance"] = "Valuation allowance"
        rows = [row | {"allowance": _allowance(row)} for row in exhibit.rows]
        partial_years = {row["year"] for row in partial}
        partial = [row for row in rows if row["year"] in partial_years]
        exhibit = replace(exhibit, rows=rows)
    chart, encoding = _series(exhibit, names)
    first, last = exhibit.rows[0]["year"], exhibit.rows[-1]["year"]
    marks = _chart([change for change in rule_changes if first < change["year"] <= last])
    at = {"x": alt.X("year:O", bandPosition=0, scale={"type": "band"})}
    layers = (
        chart.mark_bar().encode(**encoding, order=alt.Order("series:N"))
        + marks.mark_rule(strokeDash=[4, 3], color=GREY).encode(**at)
        + marks.mark_text(align="left", dx=3, dy=-6, color=GREY, fontSize=11).encode(
            **at, y=alt.value(0), text="rule:N"
        )
    )
    if partial:
        tops = [
            {"year": row["year"], "value": sum(row[name] or 0 for name in names) / exhibit.scale}
            for row in partial
        ]
        marked = _chart(tops).mark_text(text="partial", dy=-8, fontSize=11)
        layers += marked.encode(x=encoding["x"], y=encoding["y"])
    return layers.properties(title=exhibit.title)


def _change_and_tax(exhibit: Exhibit) -> Any:
    names = {
        "dta_change": "Change in total DTA",
        "tax_on_unrealized": "Estimated tax on unrealized gains",
    }
    chart, encoding = _series(exhibit, names)
    return chart.mark_bar().encode(**encoding, xOffset="series:N").properties(title=exhibit.title)


def _components(exhibit: Exhibit) -> Any:
    sides = {"assets": ("Gross DTA", 1), "liabilities": ("DTL", -1)}
    lines = {
        COMPONENTS[row["component"]]: row for row in exhibit.rows if row["component"] != "total"
    }
    rows = [
        {"item": item, "series": label, "value": sign * line[name] / exhibit.scale}
        for item, line in lines.items()
        for name, (label, sign) in sides.items()
    ]
    colours = {"domain": [label for label, _ in sides.values()], "range": [BLUE, ORANGE]}
    return (
        _chart(rows)
        .mark_bar()
        .encode(
            x=alt.X("value:Q", title=exhibit.amount_unit, axis={"tickCount": 6}),
            y=alt.Y("item:N", title=None, sort=None, axis={"labelLimit": 220, "minExtent": 200}),
            color=alt.Color("series:N", title=None, scale=colours),
        )
    )


def _spread(steps: Sequence[Row]) -> Any:
    edges = _chart([{"start": 2}, {"start": 3}]).mark_rule(strokeDash=[4, 3], color=GREY)
    whole_numbers = {"format": ",d", "tickCount": min(max(step["companies"] for step in steps), 5)}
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
            y=alt.Y("companies:Q", title="Companies", axis=whole_numbers),
        )
    )
    return bars + edges.encode(x="start:Q")


def _graded(line: Sequence[Row], filers: Sequence[Row]) -> Any:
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
    return points + _chart(line).mark_line(color=BLUE).encode(**axes)


def _heat_map(cells: Sequence[Row], across: str, down: str, unit: str) -> Any:
    """Each cell has `x`, `y`, `value` and its `text`, in the order of the study's variants."""
    reach = max((abs(cell["value"]) for cell in cells), default=0) or 1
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
    if max(len({cell[side] for cell in cells}) for side in "xy") <= 10:
        layers += base.mark_text(fontSize=11).encode(text="text:N")
    return layers


_CHARTS: dict[str, Callable[..., Any]] = {
    "history": _history,
    "change_and_tax": _change_and_tax,
    "components": _components,
    "spread": _spread,
    "graded": _graded,
    "heat_map": _heat_map,
}
