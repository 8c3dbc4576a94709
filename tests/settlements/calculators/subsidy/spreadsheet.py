"""The Rules' formulas as a live spreadsheet. It shares no code with the calculator.

Each month has a sheet of named cells, beside sheets for its hours, days, objects and deviations.
Working days come from NETWORKDAYS and the holidays below, so it serves February to April 2017.
"""

import calendar
import re
import shutil
import subprocess
from datetime import date
from decimal import Decimal

import pytest
from openpyxl import Workbook, load_workbook
from openpyxl.utils import get_column_letter

HOLIDAYS = (date(2017, 2, 23), date(2017, 2, 24), date(2017, 3, 8))

# `[name]` is a named cell, and `[sheet.column]` a whole column. A number is the clause.
EITHER = {
    "11": "[revenue_usd]*[usd_rate]",
    "28": 'SUMIF([g.kind],"nuclear_hydro",[g.amount])',
    "29": 'SUMIF([g.kind],"dpm",[g.amount])',
    "30": 'SUMIF([g.kind],"forced",[g.amount])',
    "31": 'SUMIF([g.kind],"renewable",[g.amount])',
    "33": 'SUMIF([g.kind],"nuclear_hydro_delay_fine",[g.amount])',
    "34": 'SUMIF([g.kind],"nuclear_hydro_shortfall_fine",[g.amount])',
    "35": 'SUMIF([g.kind],"dpm_delay_fine",[g.amount])',
    "36": 'SUMIF([g.kind],"renewable_shortfall_fine",[g.amount])',
    "32": "[33]+[34]+[35]+[36]",
    "39": "[normative_losses]-[load_losses]",
    "57": "[export_kwh]*[broker_tariff]",
    "56": "[bank_commission]+[57]+[customs_fee]",
    "Dm": "SUM([d.works])",
}
WHOLE = {
    "24": "[kom_cost]+[28]+[29]+[30]+[31]-[32]",
    "14": "[day_ahead_cost]+[balancing_purchase]-[balancing_sale]+[24]",
    "42": "SUMPRODUCT([d.works],[d.P])/[Dm]",
    "40": "[42]*[upkeep_tariff]",
    "37": "[39]+[40]",
    "50": "SUM([h.actual_kwh])",
    "46": "[50]*[ats_tariff]/1000",
    "48": "[50]*[cfr_tariff]/1000",
    "52": "([day_ahead_kwh]+[balancing_kwh])*[so_tariff]/1000",
    "44": "[46]+[48]+[52]",
    "12": "[14]+[37]+[44]+[56]",
    "10": "MAX(0,[12]-[11])",
}
PART = {
    "17": "SUMPRODUCT([d.mf],[d.day_ahead_preliminary])",
    "K1": "SUMPRODUCT([h.mf],[h.planned_kwh])/SUM([h.planned_kwh])",
    "16": "[17]+([day_ahead_cost]-[day_ahead_preliminary])*[K1]",
    "K2": "SUMPRODUCT([j.mf]*[j.own]*ABS([j.kwh]))/([own_up_kwh]+ABS([own_down_kwh]))",
    "19": "[own_up_cost]+SUM([i.up_cost])",
    "20": "SUMPRODUCT([j.mf]*([j.kwh]>0)*[j.kwh]*[j.rate])",
    "18": "[20]+([balancing_purchase]-[19])*[K2]",
    "22": "ABS([own_down_cost])+SUMPRODUCT(ABS([i.down_cost]))",
    "23": "SUMPRODUCT([j.mf]*([j.kwh]<0)*ABS([j.kwh])*[j.rate])",
    "21": "[23]+([balancing_sale]-[22])*[K2]",
    "26": "SUMPRODUCT([d.mf],[d.works],[d.peak_planned_mw])/[Dm]"
    "+SUMPRODUCT([d.mf],[d.works],[d.W])/[Dm]",
    "K3": "MIN(1,[26]/[peak_mw])",
    "25": "([kom_cost]+[28]+[29]+[30]+[31]-[32])*[K3]",
    "15": "[16]+[18]-[21]+[25]",
    "43": "SUMPRODUCT([d.mf],[d.works],[d.P])/[Dm]",
    "41": "[43]*[upkeep_tariff]",
    "38": "[39]*[export_kwh]/([export_kwh]+[other_export_kwh])+[41]",
    "51": "SUMPRODUCT([h.mf],[h.actual_kwh])",
    "47": "[51]*[ats_tariff]/1000",
    "49": "[51]*[cfr_tariff]/1000",
    "54": "SUMPRODUCT([h.mf],[h.day_ahead_kwh])",
    "55": "SUMPRODUCT([j.mf]*([j.kwh]>0)*[j.kwh])",
    "53": "([54]+[55])*[so_tariff]/1000",
    "45": "[47]+[49]+[53]",
    "13": "[15]+[38]+[45]+[56]",
    "10": "MAX(0,[13]-[11])",
}

# `[@column]` is that column in the formula's own row.
IN_PART = "=IF(AND([@day]>=[first_day],[@day]<=[last_day]),1,0)"
WORKS = "=NETWORKDAYS([@day],[@day],[x.day])"
EXCESS = "=MAX(0,SUMIFS([j.kwh],[j.day],[@day],[j.number],[@peak_hour]))/1000"
SECTION_MAX = "=SUMPRODUCT(MAX(([h.day]=[@day])*[h.peak]*[h.section_kwh]))"
FLOW_AT_MAX = "=SUMIFS([h.flow_kwh],[h.day],[@day],[h.peak],1,[h.section_kwh],[@top])/1000"


def recalculated(claims, folder):
    """For each claim: its total, and each month's named cells, as LibreOffice computes them."""
    if not (office := shutil.which("soffice")):
        pytest.skip("LibreOffice is not installed")
    paths = [folder / f"{name}.xlsx" for name in claims]
    for path, claim in zip(paths, claims.values(), strict=True):
        build(claim).save(path)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out"]
    subprocess.run([*command, *paths], check=True, capture_output=True, timeout=300)
    results = {}
    for path in paths:
        book = load_workbook(folder / "out" / path.name, data_only=True, read_only=True)
        months = {m["month"]: dict(book[m["month"]].values) for m in claims[path.stem]["months"]}
        results[path.stem] = {"total": book["C"]["A1"].value, **months}
        book.close()
    return results


def build(claim):
    book = Workbook()
    book.active.title = "C"
    months = [_month(book, claim, month) for month in claim["months"]]
    book["C"]["A1"] = "=" + "+".join(months)
    return book


def _month(book, claim, month):
    name = month["month"]
    formulas = EITHER | (PART if "first_day" in month else WHOLE) | {"rounded": "ROUND([10],2)"}
    cells = month | {key: f"={formula}" for key, formula in formulas.items()}
    places = {key: f"'{name}'!$B${row}" for row, key in enumerate(cells, 1)}
    tables = _tables(claim, month)
    letters = {}
    for table, (columns, rows) in tables.items():
        for number, column in enumerate(columns, 1):
            letter = letters[table, column] = get_column_letter(number)
            places[f"{table}.{column}"] = f"'{name} {table}'!{letter}2:{letter}{len(rows) + 2}"

    def content(value, table=None, row=None):
        if not isinstance(value, str):
            return value
        if value.startswith("="):
            value = re.sub(r"\[@(\w+)]", lambda m: f"{letters[table, m[1]]}{row}", value)
            return re.sub(r"\[([\w.]+)]", lambda m: places[m[1]], value)
        if re.fullmatch(r"\d{4}-\d\d-\d\d", value):
            return date.fromisoformat(value)
        return Decimal(value) if re.fullmatch(r"-?[\d.]+", value) else value

    sheet = book.create_sheet(name)
    for key, value in cells.items():
        sheet.append([key, content(value)])
    for table, (columns, rows) in tables.items():
        sheet = book.create_sheet(f"{name} {table}")
        sheet.append(columns)
        for number, row in enumerate(rows, 2):
            sheet.append([content(row.get(column), table, number) for column in columns])
    return places["rounded"]


def _tables(claim, month):
    def rows(table, key):
        return [row for row in claim.get(table, []) if row[key].startswith(month["month"])]

    def timed(row):
        return row | {"day": row["hour"][:10], "number": int(row["hour"][11:13]) + 1, "mf": in_part}

    in_part = IN_PART if "first_day" in month else 1
    spans = [span.split("-") for span in month.get("peak_hours", "0-0").split(",")]
    peak = "=IF(OR({}),1,0)".format(
        ",".join(f"AND([@number]>={first},[@number]<={last})" for first, last in spans)
    )
    hours = [timed(row) | {"peak": peak} for row in rows("hours", "hour")]
    deviations = [timed(row) | {"own": 0} for row in rows("deviations", "hour")] + [
        row | {"own": 1, "kwh": row[f"own_{way}_kwh"], "rate": row.get(f"own_{way}_rate")}
        for row in hours
        for way in ("up", "down")
        if f"own_{way}_kwh" in row
    ]
    given = {row["day"]: row for row in rows("days", "day")}
    length = calendar.monthrange(*map(int, month["month"].split("-")))[1]
    days = []
    for day in (f"{month['month']}-{number:02}" for number in range(1, length + 1)):
        row = given.get(day, {"day": day})
        flow = row.get("flow_mw", FLOW_AT_MAX)
        days.append(
            row | {"mf": in_part, "works": WORKS, "W": EXCESS, "top": SECTION_MAX, "P": flow}
        )
    layout = {
        "h": (
            "day number mf peak actual_kwh planned_kwh day_ahead_kwh section_kwh flow_kwh",
            hours,
        ),
        "j": ("day number mf own kwh rate", deviations),
        "d": ("day mf works day_ahead_preliminary peak_hour peak_planned_mw W top P", days),
        "g": ("kind object amount", rows("objects", "month")),
        "i": ("initiative up_cost down_cost", rows("initiatives", "month")),
        "x": ("day", [{"day": day} for day in HOLIDAYS]),
    }
    return {table: (columns.split(), content) for table, (columns, content) in layout.items()}
