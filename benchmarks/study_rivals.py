"""The benchmark's study in NumPy and in pandas: SSAP No. 101 in 2025, a loss, and the graded charge.

Both run the same arithmetic, written once below: NumPy on filers by variants, pandas on their
cross join. Whatever does not depend on the variant is worked out once for both.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

RATE = 0.21
SUMS = ["surplus_change", "charge", "tac_before", "acl_before", "tac_after", "acl_after"]
COUNTS = [
    "computed",
    "filers_estimated",
    "filers_with_ratio",
    "moved_down",
    "moved_up",
    "trend_unknown",
]


def surplus_loss(f: Any, loss: Any) -> Any:
    return loss - np.minimum(f["avr"], loss * (1 - RATE))


def tier(f: Any, loss: Any) -> Any:
    """2 for the widest terms, 1 for the narrow ones, 0 for none."""
    surplus = f["base"] - surplus_loss(f, loss)
    rbc = (f["tac_ex"] - loss) / f["acl"]
    filed = f["filed_ratio"] * surplus / f["base"]
    burden = f["gross_o"] + f["gross_c"] + loss * RATE - f["a_o"] - f["a_c"]
    return np.where(
        f["acl"] > 0,
        (rbc > 3) * 1 + (rbc >= 2),
        np.where(
            f["guaranty"],
            (filed > 1.15) * 1 + (filed >= 1),
            (burden < 0.5 * surplus) * 1 + (burden <= 0.75 * surplus),
        ),
    )


def admitted(f: Any, loss: Any, top_horizon: Any, top_share: Any) -> tuple[Any, Any]:
    level = tier(f, loss)
    horizon = np.where(level == 2, top_horizon, level * np.minimum(top_horizon, 1))
    share = np.where(level == 2, top_share, level * np.minimum(top_share, 0.1))
    own, real = f["own"], {}
    for letter in "oc":
        room = f[f"gross_{letter}"] - f[f"a_{letter}"]
        scaled = np.where(
            horizon <= own,
            f[f"r_{letter}"] * horizon / own,
            f[f"r_{letter}"] + f[f"yearly_{letter}"] * (horizon - own),
        )
        real[letter] = np.where((horizon == 0) | (room <= 0), 0, np.minimum(scaled, room))
    limit = np.maximum(share * (f["base"] - surplus_loss(f, loss)), 0)
    future_c = np.minimum(real["c"], limit)
    future_o = np.minimum(real["o"], limit - future_c)
    offset_c = np.minimum(f["gross_c"] + loss * RATE - f["a_c"] - future_c, f["dtl_c"])
    offset_o = np.minimum(f["gross_o"] - f["a_o"] - future_o, f["dtl"] - offset_c)
    net = f["a_o"] + f["a_c"] + future_c + future_o + offset_c + offset_o - f["dtl"]
    return np.where(f["taxed"], net, 0), f["taxed"] & (
        ((horizon != own) & (horizon > 0)) | (f["guaranty"] & (loss != 0))
    )


def action_level(f: Any, tac: Any, acl: Any) -> tuple[Any, Any]:
    zone = (tac >= 2 * acl) & (tac < f["ceiling"] * acl)
    margin, cushion = tac - acl, tac - 1.9 * acl
    falling = (f["margin_1"] - margin > cushion) | ((f["margin_3"] - margin) / 3 > cushion)
    triggered = zone & np.where(f["life"], falling, f["poor"])
    level = sum((tac < edge * acl) * 1 for edge in (2, 1.5, 1, 0.7)) + triggered
    return level, zone & ~triggered & f["gaps"]


def outcome(f: Any, v: Any) -> dict[str, Any]:
    loss = v["loss"] * np.maximum(f["surplus"], 0)
    net, estimated = admitted(f, loss, v["horizon"], v["share"])
    change = np.clip(net - f["net"], f["least"], f["most"] + loss * RATE)
    dta = np.maximum(f["filed_net"] + change, 0)
    tac = f["tac"] + change - loss
    ratio = (tac - dta - f["intangible"]) / f["acl_base"]
    factor = 0.5 - 0.45 * np.clip(ratio - 2, 0, 1) - 0.05 * np.clip((ratio - 3) / 2, 0, 1)
    charge = np.maximum(factor, 0) * dta * (ratio >= 2)
    tac_after, acl_after = tac - dta * (ratio < 2), f["acl_base"] + charge
    computed = ~np.isnan(change)
    tac_after = np.where(computed, tac_after, f["tac"])
    acl_after = np.where(computed, acl_after, f["acl"])
    level, unknown = action_level(f, tac_after, acl_after)
    rated = np.broadcast_to(f["acl"] > 0, np.shape(change))
    amounts = (np.where(computed, charge, 0), f["tac"], f["acl"], tac_after, acl_after)
    counts = (
        computed,
        computed & estimated,
        rated,
        rated & (level > f["level"]),
        rated & (level < f["level"]),
        rated & unknown,
    )
    values = [
        np.where(computed, change - surplus_loss(f, loss), 0),
        *(np.where(rated, name, 0) for name in amounts),
        *counts,
    ]
    return dict(zip(SUMS + COUNTS, values, strict=True))


def prepared(filings: pd.DataFrame, year: int) -> pd.DataFrame:
    now = filings[filings.year == year].set_index("cocode")
    margins = filings.assign(margin=filings.tac - filings.acl).pivot(
        index="cocode", columns="year", values="margin"
    )
    f = now[["sector", "surplus", "tac", "acl"]].copy()
    f["avr"] = now.avr.fillna(0)
    f["intangible"] = now.edp + now.goodwill
    f["base"], f["tac_ex"] = (
        now.surplus - now.dta_admitted - f.intangible,
        now.tac - now.dta_admitted,
    )
    f["filed_net"], f["filed_ratio"] = now.dta_admitted - now.net_dtl, now.filed_ratio_pct / 100
    f["dtl"], f["dtl_c"] = now.dtl_ordinary + now.dtl_capital, now.dtl_capital
    f["guaranty"], f["taxed"], f["life"] = (
        f.sector == "guaranty",
        f.sector != "fraternal",
        f.sector.isin(["life", "fraternal"]),
    )
    for letter, name in (("o", "ordinary"), ("c", "capital")):
        f[f"gross_{letter}"] = now[f"gross_dta_{name}"] - now[f"valuation_allowance_{name}"]
        f[f"a_{letter}"] = np.minimum(now[f"filed_carryback_{name}"], f[f"gross_{letter}"])
        f[f"r_{letter}"] = np.minimum(
            now[f"filed_realizable_{name}"], f[f"gross_{letter}"] - f[f"a_{letter}"]
        )
    f["most"] = np.maximum(f.gross_o + f.gross_c - f.dtl - f.filed_net, 0)
    f["least"] = np.minimum(-f.dtl - f.filed_net, 0)
    f["own"] = np.array([0, 1, 3])[tier(f, 0)]
    for letter, period in (("o", np.where(now.taxed_as == "life", 1, 2)), ("c", 3)):
        f[f"yearly_{letter}"] = (
            f[f"r_{letter}"] / f.own + f[f"a_{letter}"] / np.maximum(period, f.own)
        ).where(f.own > 0)
    f["net"] = admitted(f, 0, 3, 0.15)[0]
    carryback, future = (
        now[f"filed_{step}_ordinary"] + now[f"filed_{step}_capital"]
        for step in ("carryback", "future")
    )
    f["acl_base"] = f.acl - 0.515 * (
        0.01 * future + np.where(now.files_own_return, 0.005, 0.01) * carryback
    )
    f["margin_1"], f["margin_3"] = margins[year - 1], margins[year - 3]
    f["gaps"] = f.life & (f.margin_1 + f.margin_3).isna()
    f["ceiling"], f["poor"] = 3.0, now.combined_ratio_pct > np.where(f.sector == "pc", 120, 105)
    f["level"] = action_level(f, f.tac, f.acl)[0]
    bands = pd.cut(f.tac / f.acl, [-np.inf, 1, 2, 3, np.inf], right=False, labels=False).fillna(4)
    f["group"] = f.groupby([f.sector, bands]).ngroup()
    return f.drop(columns="sector").sort_values("group").reset_index(drop=True)


def with_pandas(filings: pd.DataFrame, year: int, variants: pd.DataFrame) -> Mapping[str, Any]:
    with np.errstate(all="ignore"):
        filers, sums = prepared(filings, year), []
        for start in range(0, len(variants), 100):
            rows = variants[start : start + 100].merge(filers, how="cross")
            sums.append(pd.DataFrame(outcome(rows, rows)).groupby([rows.variant, rows.group]).sum())
    totals = pd.concat(sums).groupby("variant").sum()
    return {name: totals[name].to_numpy() for name in totals}


def with_numpy(filings: pd.DataFrame, year: int, variants: pd.DataFrame) -> Mapping[str, Any]:
    with np.errstate(all="ignore"):
        filers = {name: column.to_numpy() for name, column in prepared(filings, year).items()}
        starts, sums = np.flatnonzero(np.diff(filers["group"], prepend=-1)), []
        for start in range(0, len(variants), 20):
            batch = {
                name: setting.to_numpy()[:, None]
                for name, setting in variants[start : start + 20].items()
            }
            sums.append(
                {
                    name: np.add.reduceat(amounts, starts, 1, float)
                    for name, amounts in outcome(filers, batch).items()
                }
            )
    return {
        name: np.concatenate([batch_sums[name] for batch_sums in sums]).sum(1) for name in sums[0]
    }
