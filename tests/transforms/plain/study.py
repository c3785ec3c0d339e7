"""What a study does to one filer's DTA, surplus, TAC and ACL, in ordinary Python."""

from tests.transforms.plain import admission as plain


def _net(filer, regime, shock):
    found = plain.admitted(filer, regime, shock)
    return None if found is None else found["net_admitted"]


def _whole_and_dtl(filer, shock):
    adjusted, dtl = plain.balances(filer, shock)
    whole = sum(adjusted.values()) + plain.loss_dta(filer, shock)
    return whole - sum(dtl.values()), sum(dtl.values())


def _filed_net(filer, ours):
    if "dta_admitted" not in filer:
        return ours
    if filer["dta_admitted"] == 0 and filer["net_dtl"] is None:
        whole = _whole_and_dtl(filer, {})[0] if plain.has_note9(filer) else 0
        return min(plain.first(ours, whole), 0)
    return filer["dta_admitted"] - filer["net_dtl"]


def _changes_nothing(filer, regime, shock):
    same_rule = regime in ("in_force", plain.in_force(filer)) and regime != "ssap10r"
    changes = {
        key for key, value in shock.items() if (key, value) != ("tax_rate", plain.law_rate(filer))
    }
    return same_rule and not changes - {"acl_tax_share", "loss_is_realizable"}


def _carried(filer, filed, shock):
    """The filer keeps its DTA and its ACL, and takes the loss."""
    loss = shock.get("loss", 0)
    found = {"carried": True, "surplus_change": -plain.surplus_loss(filer, shock) if loss else None}
    if "acl" in filer and filed is not None:
        found["tac_after"] = plain.before_dta(filer, "tac") + max(filed, 0) - loss
    return found


def after(filer, regime, shock):
    ours = _net(filer, "in_force", {})
    filed, net = _filed_net(filer, ours), _net(filer, regime, shock)
    if _changes_nothing(filer, regime, shock):
        return {"surplus_change": 0}
    if net is None or filed is None:
        return _carried(filer, filed, shock)
    if regime not in ("uncapped", "no_dta"):
        net = filed + net - plain.first(ours, filed)
        if plain.has_note9(filer):
            (old_whole, old_dtl), (whole, dtl) = (
                _whole_and_dtl(filer, {}),
                _whole_and_dtl(filer, shock),
            )
            net = min(net, whole + max(filed - old_whole, 0))
            net = max(net, -dtl - max(-old_dtl - filed, 0))
    found = {
        "dta_after": max(net, 0),
        "surplus_change": net - filed - plain.surplus_loss(filer, shock),
    }
    if "acl" in filer:
        tac = plain.before_dta(filer, "tac") + max(filed, 0)
        found["tac_after"] = tac + net - filed - shock.get("loss", 0)
        found["acl_after"] = filer["acl"] * plain.acl_scale(filer, shock)
    return found
