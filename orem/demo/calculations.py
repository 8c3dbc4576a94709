"""Hourly data and one worked case of each calculation, through the uploads and the workbooks."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from random import Random

from core.files import Upload
from core.imports.services import import_file
from core.jsonio import Json
from core.roles import StaffRole
from orem.demo.world import World
from settlements.calculators.flow.blank import write_book
from settlements.calculators.hours import Hour, Period, Quantity
from settlements.calculators.subsidy import sample
from settlements.hourly import selectors
from settlements.hourly.flows import all_flows
from settlements.hourly.services import points, restrictions
from settlements.hourly.services.calculations import calculate

THERMAL, NUCLEAR, NEW_NUCLEAR, EXPORT = "GUDACHA1", "GATOMGE1", "GATOMGE2", "PEXPORT1"
HOLDERS = {
    THERMAL: "UDACHAEN",
    "GUDACHA2": "UDACHAEN",
    NUCLEAR: "ATOMGENE",
    NEW_NUCLEAR: "ATOMGENE",
    EXPORT: "EXPORTEN",
}


def load(world: World) -> None:
    month = Period.of_months(world.month - 1)
    _metering_with_gaps(world, month)
    _restriction(world, month)
    _minimum(world, month.first.day)
    _outage(world, month)
    _delay(world)
    first, last = date(2017, 2, 7), date(2017, 2, 28)
    _calculate(world, "subsidy", EXPORT, Period.of_days(first, last), sample.snapshot(first, last))


def _metering_with_gaps(world: World, month: Period) -> None:
    """Two meters, one of which lost a few hours and estimated a few more."""
    noise, rows = Random(1), ["Код;Канал;Дата;Час;Объём, кВт·ч;Статус"]
    for code, channel, sign, name, mean in (
        ("611130001107101", "02", 1, "Выводы генераторов, отдача", 190_000),
        ("611130001107102", "01", -1, "Собственные нужды, приём", 9_000),
    ):
        points.add_point(
            gtp=world.gtps["GUDACHA2"],
            target="GUDACHA2",
            code=code,
            channel=channel,
            sign=sign,
            name=name,
            first_day=(world.month - 12).first_day,
            actor=world.signatories["UDACHAEN"].user,
            now=world.now,
        )
        for offset, hour in enumerate(month.hours):
            lost, estimated = (
                sign < 0 and offset in span for span in (range(296, 302), range(489, 493))
            )
            value = "" if lost else mean + noise.randint(-mean // 10, mean // 10)
            rows.append(f"{code};{channel};{hour.day};{hour.number};{value};{int(estimated)}")
    _import(world, "GUDACHA2", Quantity.METERED, rows)


def _restriction(world: World, month: Period) -> None:
    """600 MW with 25 declared against last year's 40, proved by ten hours of a test."""
    for months_ago, value in ((13, 40), (12, 36)):
        restrictions.enter_restriction(
            gtp=world.gtps[THERMAL],
            month=world.month - months_ago,
            value_mw=Decimal(value),
            basis="Сведения системного оператора",
            actor=world.staff[StaffRole.REGISTRAR],
            now=world.now,
        )
    noise, test = Random(2), range(344, 354)
    output = {
        hour: _number(noise, 578, 586) if offset in test
        else _number(noise, 470, 545) if 7 <= hour.number <= 21
        else _number(noise, 360, 410)
        for offset, hour in enumerate(month.hours)
    }  # fmt: skip
    _upload(world, THERMAL, Quantity.METERED, output)
    declared = {
        "declared_mw": "25",
        "group_restriction": False,
        "tests": [[test[0] - 1, test[-1] + 1]],
        "hourly_mw": [],
    }
    _calculate(world, "restriction", THERMAL, month, declared)


def _minimum(world: World, day: date) -> None:
    """One block runs all day, and the owner starts the other for the evening."""
    period = Period.of_days(day, day)
    first, second = (unit.code for unit in world.gtps[THERMAL].versions.all()[0].units.all())

    def run(unit: str, since: int, until: int, **terms: str) -> Json:
        return {
            "unit": unit,
            "first": str(Hour(day, since)),
            "last": str(Hour(day, until)),
            **terms,
        }

    snapshot = {
        "units": [
            {"code": code, "optimised": True, "passport_min_mw": "130"} for code in (first, second)
        ],
        "runs": [
            run(first, 0, 23, started="vsvgo", planned_min_mw="140"),
            run(second, 17, 21, started="extra", late_min_mw="120"),
        ],
        "hours": [
            {
                "hour": str(hour),
                "actual_min_mw": 260
                if 17 <= hour.number <= 21
                else 155
                if hour.number in (9, 10)
                else 140,
                "notified_min_mw": 140,
                "delta9_mw": 4 if hour.number in (9, 10) else 0,
            }
            for hour in period.hours
        ],
    }
    _calculate(world, "minimum", THERMAL, period, snapshot)


def _outage(world: World, whole: Period) -> None:
    """The block runs down for three hours, stands idle, and takes load again."""
    noise, period = Random(3), Period(whole.first + 9 * 24 + 14, whole.first + 11 * 24 + 5)
    output = {hour: _number(noise, 975, 995) for hour in whole.hours}
    output |= {hour: _number(noise, 250, 400) for hour in period.hours}
    output |= dict.fromkeys(period.hours[3:-4], Decimal(0))
    _upload(world, NUCLEAR, Quantity.METERED, output)
    _upload(world, NUCLEAR, Quantity.PRICE, {h: _number(noise, 1400, 1900, 2) for h in whole.hours})
    hours = [
        {
            "hour": str(hour),
            "planned_mwh": "985",
            "regulated_mwh": "210",
            "sale_revenue": _number(noise, 50_000, 250_000, 2) if output[hour] else 0,
            "day_ahead_bought_mwh": 0 if output[hour] else 210,
            "day_ahead_buy_price": None if output[hour] else _number(noise, 1450, 1950, 2),
            "balancing_bought_mwh": _number(noise, 500, 600) if at < 3 else 0,
            "balancing_price": _number(noise, 1900, 2200, 2) if at < 3 else None,
        }
        for at, hour in enumerate(period.hours)
    ]
    month = {
        "month": str(period.first.month),
        "day_ahead_correction": "184250.40",
        "day_ahead_bought_mwh": "9120",
        "balancing_correction": "-61480.15",
        "own_down_mwh": "-4310.5",
        "own_up_mwh": "820.25",
        "capacity_purchase": "0",
        "undelivered_mw": "48.387",
        "capacity_price": "310000",
        "seasonal": "1.05",
    }
    snapshot = {"regulated_tariff": "360", "months": [month], "hours": hours}
    _calculate(world, "outage-loss", NUCLEAR, period, snapshot)


def _delay(world: World) -> None:
    period = Period.of_months(world.month - 18, world.month - 16)
    months = [
        {
            "month": str(month),
            "balance_mwh": month.days * 24 * 1100,
            "regulated_mwh": month.days * 24 * 160,
            "regulated_price": "340",
            "available_mw": "1180",
            "own_use_mw": "78",
            "capacity_price": "3200000",
            "seasonal": seasonal,
        }
        for month, seasonal in zip(period.months, ("0.96", "0.98", "1.02"), strict=True)
    ]
    snapshot = {"delay_months": 3, "average_price": "1520", "regulated_tariff": "340"}
    _calculate(world, "delay-loss", NEW_NUCLEAR, period, snapshot | {"months": months})


def _number(noise: Random, low: int, high: int, places: int = 3) -> Decimal:
    return Decimal(noise.randint(low * 10**places, high * 10**places)).scaleb(-places)


def _upload(world: World, code: str, quantity: Quantity, values: Mapping[Hour, Decimal]) -> None:
    rows = (f"{code};{hour};{value}" for hour, value in values.items())
    _import(world, code, quantity, ["Код;Начало часа;Значение", *rows])


def _import(world: World, code: str, quantity: Quantity, rows: list[str]) -> None:
    import_file(
        kind=selectors.UPLOAD_KIND,
        upload=Upload(f"{code}-{quantity}.csv", "\n".join(rows).encode()),
        parameters={"participant": HOLDERS[code], "quantity": quantity},
        user=world.signatories[HOLDERS[code]].user,
        now=world.now,
    )


def _calculate(world: World, slug: str, code: str, period: Period, snapshot: Json) -> None:
    """What the snapshot leaves out comes from the register and the hourly data."""
    member, flow = world.signatories[HOLDERS[code]], all_flows()[slug]
    case = selectors.case_for(
        participant=member.participant, flow=flow, code=code, period=period, today=world.today
    )
    upload = Upload(f"{slug}.xlsx", write_book(flow, case, flow.to_book(snapshot, case)))
    calculate(member=member, flow=flow, code=code, period=period, upload=upload, now=world.now)
