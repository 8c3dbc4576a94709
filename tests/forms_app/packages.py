"""Application packages for tests: an example with a few values changed."""

from copy import deepcopy

from core import jsonio
from forms_app.rules.paths import set_at
from tests.support import example

MAIN, GROUP = "form_3b1", "form_3b1.groups[0]"
GEM, PASSPORT = "forms_5[0]", "forms_13zh[0]"
UNIT_1, UNIT_2, UNIT_3 = (f"{PASSPORT}.units[{index}]" for index in range(3))
NAME = "Северная ГПЭ-3 (Г-1 – Г-3)"


def changed(data, changes):
    data = deepcopy(data)
    for path, value in changes.items():
        set_at(data, path, deepcopy(value))
    return data


def _example(name):
    """With its free-flow zone, an example has no finding at all."""
    return changed(jsonio.plain(example(f"application-{name}")), {f"{GEM}.free_flow_zone": "18"})


SNGO = _example("udacha")
PGU = _example("combined-cycle")
KOM = changed(
    SNGO,
    {
        f"{GROUP}.equipment_type": "kom",
        "forms_13zh": [],
        "attachments": [{"form": "13", "gtp_name": NAME}],
    },
)
KOMMOD = changed(KOM, {f"{GROUP}.equipment_type": "kommod", f"{GROUP}.operation": None})
KOM_NGO = changed(
    KOM, {f"{GROUP}.equipment_type": "kom_ngo", f"{MAIN}.necessary_generation_territory": "Юг"}
)
YAKUTIAN = changed(
    KOM_NGO,
    {
        f"{MAIN}.region": "Республика Саха (Якутия)",
        f"{MAIN}.price_zone": "non_price",
        f"{MAIN}.note": "Для целей учета при формировании сводного прогнозного баланса",
        f"{GEM}.region": "Якутия",
        f"{GEM}.price_zone": "2",
    },
)
NON_PRICE = changed(
    KOM,
    {
        f"{MAIN}.region": "Калининградская область",
        f"{MAIN}.price_zone": "non_price",
        f"{MAIN}.note": "«Для целей учёта при формировании сводного прогнозного баланса».",
        "forms_5": [],
    },
)
SOLAR = changed(
    KOM,
    {
        f"{MAIN}.region": "by_selection",
        f"{GROUP}.equipment_type": "renewable",
        f"{GROUP}.renewable_kind": "solar",
        f"{GROUP}.capacity_mw": "by_selection",
        f"{GEM}.station_type": "renewable_solar",
        f"{GEM}.equipment_kind": None,
        f"{GEM}.units": ["ФЭСМ 1-5"],
        "attachments": [{"form": "13Б", "gtp_name": NAME}],
    },
)
TRANSFER = changed(
    SNGO,
    {
        "purpose": "transfer",
        f"{MAIN}.transfer_holder": "АО «Заря»",
        f"{MAIN}.transfer_gtp_code": "GZARYA01",
    },
)
AMENDMENT = changed(
    SNGO, {"purpose": "amendment", f"{GEM}.basis": "gem_change", f"{GEM}.gtp_code": "GUDACHA1"}
)
