"""An invented claim for the demo. No volume, price, tariff or rate in it is real."""

from collections.abc import Iterable
from datetime import date
from decimal import ROUND_DOWN, Decimal
from random import Random

from core import jsonio
from core.dates import Month
from core.jsonio import Json
from core.numbers import from_units, round2
from core.workdays import Calendar
from settlements.calculators.hours import Hour, Period
from settlements.calculators.subsidy.inputs import Supply
from settlements.calculators.subsidy.parameters import Charge
from settlements.calculators.subsidy.procedure import DOCUMENTS

NOTE = "Учебный пример: объёмы, цены, тарифы, курс и ассигнования вымышлены."
PEAK_HOUR, FLOW_HOUR, EXTERNAL_HOUR = 19, 20, 18
CHARGES = (
    (Charge.NUCLEAR_HYDRO, "Учебная АЭС", 5_000_000),
    (Charge.NUCLEAR_HYDRO, "Учебная ГЭС", 700_000),
    (Charge.DPM, "Учебная ТЭС-1", 9_000_000),
    (Charge.DPM, "Учебная ТЭС-2", 6_000_000),
    (Charge.FORCED, "Учебная ТЭЦ", 1_500_000),
    (Charge.RENEWABLE, "Учебная СЭС", 400_000),
    (Charge.NUCLEAR_HYDRO_DELAY, "Учебная АЭС", 90_000),
    (Charge.NUCLEAR_HYDRO_SHORTFALL, "Учебная ГЭС", 20_000),
    (Charge.DPM_DELAY, "Учебная ТЭС-2", 150_000),
    (Charge.RENEWABLE_SHORTFALL, "Учебная СЭС", 8_000),
)


def snapshot(first: date, last: date) -> Json:
    """A claim for these days, with the values that a workbook for them asks for."""
    return claim(Supply.between(first, last))


def claim(supplies: list[Supply]) -> Json:
    calendar = Calendar()
    agreed = calendar.add(supplies[-1].last_day, 5)
    content: Json = {
        "note": NOTE,
        "allocations": [
            {"year": str(year), "thousand_rub": "450000"}
            for year in sorted({supply.month.year for supply in supplies})
        ],
        "dates": {"agreement": agreed, "certificates_requested": calendar.add(agreed, 1)},
        "documents": {each.key: True for each in DOCUMENTS if "«д»" in each.clause},
    }
    for supply in supplies:
        for name, rows in InventedMonth(supply.month, calendar).tables(supply).items():
            content.setdefault(name, []).extend(rows)
    plain: Json = jsonio.plain(content)
    return plain


class InventedMonth:
    """A month of hours, and certificates that agree with them exactly: rates are whole kopecks."""

    def __init__(self, month: Month, calendar: Calendar) -> None:
        self.month = month
        self.random = Random(str(month))
        self.working_days = calendar.working_days(month.first_day, month.last_day)
        # Each week the system operator orders one deviation, up and down by turns.
        self.external = {
            Hour(month.day(day), EXTERNAL_HOUR): (
                (-1) ** day * self.random.randint(3000, 9000),
                self._about("1.4", 2),
            )
            for day in range(3, month.days + 1, 7)
        }
        self.hours = {hour: self._hour(hour) for hour in Period.of_months(month).hours}
        self.price = {day: self._about("1.2", 5) for day in Period.of_months(month).days}
        self.charges = [(kind, name, self._about(usual, 2)) for kind, name, usual in CHARGES]

    def _about(self, usual: int | str, places: int) -> Decimal:
        units = int(Decimal(usual).scaleb(places))
        return from_units(self.random.randint(units * 9 // 10, units * 11 // 10), places)

    def _hour(self, hour: Hour) -> Json:
        planned = self._about(135_000 if 7 <= hour.number <= 22 else 90_000, 0)
        own = Decimal(self.random.randint(-4000, 5000))
        way, rate = ("up", "1.5") if own > 0 else ("down", "0.9")
        return {
            "planned_kwh": planned,
            "actual_kwh": planned + own + self.external.get(hour, (0, 0))[0],
            "day_ahead_kwh": planned - 400,
            "own_up_kwh": max(own, Decimal(0)),
            "own_down_kwh": min(own, Decimal(0)),
            f"own_{way}_rate": self._about(rate, 2),
        }

    def tables(self, supply: Supply) -> dict[str, list[Json]]:
        period = supply.period
        tables = {
            "months": [supply.as_json() | self._certificates(supply)],
            "objects": [
                {"month": self.month, "kind": kind, "object": name, "amount": amount}
                for kind, name, amount in self.charges
            ],
            "days": [{"day": day} | row for day in period.days if (row := self._day(day, supply))],
            "hours": [
                {"hour": str(hour)} | self._asked(row, hour in period, supply.is_part)
                for hour, row in self.hours.items()
            ],
        }
        if supply.is_part:
            costs = {"up_cost": self._external_cost(1), "down_cost": -self._external_cost(-1)}
            tables["initiatives"] = [{"month": self.month, "initiative": "ИВ1", **costs}]
            tables["deviations"] = [
                {"hour": str(hour), "initiative": "ИВ1", "kwh": str(kwh), "rate": rate}
                for hour, (kwh, rate) in self.external.items()
                if hour in period
            ]
        return tables

    @staticmethod
    def _asked(row: Json, is_supplied: bool, is_part: bool) -> Json:
        if is_part:
            return row if is_supplied else {"planned_kwh": row["planned_kwh"]}
        return {"actual_kwh": row["actual_kwh"]}

    def _at(self, day: date, number: int, key: str) -> Decimal:
        """An hour's kWh as MW."""
        return Decimal(self.hours[Hour(day, number - 1)][key]).scaleb(-3)

    def _day(self, day: date, supply: Supply) -> Json:
        row: Json = {"day_ahead_preliminary": self._day_ahead_cost(day)} if supply.is_part else {}
        if day in self.working_days:
            row |= {"flow_mw": self._at(day, FLOW_HOUR, "actual_kwh"), "flow_hour": str(FLOW_HOUR)}
            if supply.is_part:
                planned = self._at(day, PEAK_HOUR, "planned_kwh")
                row |= {"peak_hour": str(PEAK_HOUR), "peak_planned_mw": planned}
        return row

    def _sum(self, key: str, hours: Iterable[Hour] | None = None) -> Decimal:
        return sum((self.hours[hour][key] for hour in hours or self.hours), Decimal(0))

    def _day_ahead_cost(self, day: date) -> Decimal:
        return round2(self._sum("day_ahead_kwh", Period.of_days(day, day).hours) * self.price[day])

    def _own_cost(self, way: str) -> Decimal:
        rows = self.hours.values()
        return round2(sum(row[f"own_{way}_kwh"] * row.get(f"own_{way}_rate", 0) for row in rows))

    def _external_cost(self, sign: int) -> Decimal:
        return round2(sum(max(0, sign * kwh) * rate for kwh, rate in self.external.values()))

    def _certificates(self, supply: Supply) -> Json:
        volume, export = self._sum("actual_kwh"), self._sum("actual_kwh", supply.period.hours)
        preliminary = sum(map(self._day_ahead_cost, self.price))
        up, down = self._own_cost("up"), self._own_cost("down")
        common = {
            "revenue_usd": round2(export * Decimal("0.009")),
            "usd_rate": "58.1234",
            "day_ahead_cost": preliminary - Decimal("412345.67"),
            "balancing_purchase": up + self._external_cost(1) + Decimal("23456.78"),
            "balancing_sale": -down + self._external_cost(-1) + Decimal("7654.32"),
            "kom_cost": "14321987.65",
            "normative_losses": round2(volume * Decimal("0.057")),
            "load_losses": round2(volume * Decimal("0.021")),
            "upkeep_tariff": "150123.45",
            "ats_tariff": "1.111",
            "cfr_tariff": "0.333",
            "so_tariff": "1.555",
            "bank_commission": "31234.56",
            "customs_fee": "22000.00",
            "export_kwh": export,
            "broker_tariff": "0.00045",
        }
        if not supply.is_part:
            ordered_up = sum(max(0, kwh) for kwh, _ in self.external.values())
            return common | {
                "day_ahead_kwh": self._sum("day_ahead_kwh"),
                "balancing_kwh": self._sum("own_up_kwh") + ordered_up,
            }
        peaks = [
            max(self._at(day, PEAK_HOUR, key) for key in ("planned_kwh", "actual_kwh"))
            for day in self.working_days
        ]
        return common | {
            "day_ahead_preliminary": preliminary,
            "own_up_kwh": self._sum("own_up_kwh"),
            "own_down_kwh": self._sum("own_down_kwh"),
            "own_up_cost": up,
            "own_down_cost": down,
            # Rounded down, so that a part that spans the month has a K3 of exactly 1.
            "peak_mw": (sum(peaks, Decimal(0)) / len(peaks)).quantize(Decimal("0.001"), ROUND_DOWN),
            "other_export_kwh": volume - export,
        }
