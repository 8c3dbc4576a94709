"""A participant's monthly statement, and форма 3 on the capacity that it delivered."""

from decimal import Decimal

from django.db.models import F, Sum

from core.jsonio import Json
from documents.kinds import SETTLEMENT_AUTHORITY, DocumentKind
from registry.models import Participant
from registry.selectors import versions_on
from settlements import selectors
from settlements.calculators.capacity.vocabulary import Contract, Market, ShortfallPart
from settlements.models import Run, Standing
from settlements.outputs.registers import payment_notes, payment_summary
from settlements.outputs.report import Report, Section, money, number, sums, text
from settlements.payments import payments_of

STATEMENT = DocumentKind(
    "OREM_STATEMENT", "Ведомость расчётов за мощность", authority_oid=SETTLEMENT_AUTHORITY
)
DELIVERY_REPORT = DocumentKind(
    "OREM_FORM_3", "Отчёт о фактической поставке мощности (форма 3)", None, SETTLEMENT_AUTHORITY
)
_GTP, _ZONE = text("ГТП"), text("Зона", 5)


def statement(run: Run, participant: Participant, snapshot: Json) -> Report:
    consumers = [row for row in snapshot["consumers"] if row["participant"] == participant.code]
    generators = list(selectors.generators_of(run, participant))
    names = _names(run, [*(row["gtp"] for row in consumers), *(g.gtp_id for g in generators)])
    seasonal = snapshot["parameters"].get("seasonal", {})
    sales = [
        (
            names[sale.gtp_id], sale.zone, sale.get_contract_display(), sale.delivered_mw,
            sale.sold_mw, sale.price, Decimal(seasonal[sale.zone]), sale.amount,
        )
        for sale in generators
        if not sale.exclusion
    ]  # fmt: skip
    columns = (
        _GTP, _ZONE, text("Договор", 10), number("Поставлено, МВт", 3), number("Продано, МВт", 3),
        number("Цена, ₽/МВт", 2, 15), number("Сезонный коэффициент"), money("Стоимость"),
    )  # fmt: skip
    sections = [
        Section("Продажа мощности", columns, sales, sums(sales, columns, 3, 4, 7), "Без НДС."),
        Section(
            "Покупка под регулируемые договоры",
            (_GTP, number("Объём, МВт", 3), money("Стоимость")),
            [(names[g.gtp_id], g.bought_mw, g.purchase_cost) for g in generators if g.bought_mw],
        ),
        Section(
            "Не участвуют в расчёте",
            (_GTP, text("Причина")),
            [(names[g.gtp_id], g.get_exclusion_display()) for g in generators if g.exclusion],
        ),
        Section(
            "Объёмы покупки",
            (_GTP, _ZONE, text("Рынок", 20), number("Объём, МВт", 3, 15)),
            [
                (names[row["gtp"]], row["zone"], Market(row["market"]), Decimal(row["volume_mw"]))
                for row in consumers
            ],
        ),
        _balance(run, participant, "supplier", "Расчёты с покупателями"),
        _balance(run, participant, "buyer", "Расчёты с поставщиками"),
        payment_summary(payments_of(run, participant), participant),
        parameters_section(run),
    ]
    return Report(STATEMENT, run, participant, sections, payment_notes(run))


def delivery_report(run: Run, participant: Participant, snapshot: Json) -> Report | None:
    results = list(selectors.generators_of(run, participant).filter(exclusion=""))
    if not results:
        return None
    inputs = {row["gtp"]: row for row in snapshot["generators"]}
    names = _names(run, [result.gtp_id for result in results])
    shortfalls, deliveries = [], []
    for result in results:
        row, name = inputs[result.gtp_id], names[result.gtp_id]
        parts = [Decimal(row.get("shortfall", {}).get(part, 0)) for part in ShortfallPart]
        shortfalls.append((name, *parts, sum(parts)))
        keys = "installed_mw", "limit_mw", "contract_mw", "own_use_mw"
        volumes = (Decimal(row.get(key, 0)) for key in keys)
        indicator = Decimal(row.get("supply_indicator", 1)) if result.contract == "kom" else None
        deliveries.append((name, *volumes, indicator, result.computed_mw, result.delivered_mw))

    parts_columns = (_GTP, *(number(part.label, 3) for part in ShortfallPart), number("Всего", 3))
    delivery_columns = (
        _GTP, number("Установленная мощность", 3), number("Предельный объём", 3),
        number("Объём по договору", 3), number("Собственные нужды", 3),
        number("Показатель поставки"), number("Поставка по формуле", 3),
        number("Фактически поставлено", 3),
    )  # fmt: skip
    sections = [
        Section(
            "Показатели неготовности",
            parts_columns,
            shortfalls,
            sums(shortfalls, parts_columns, *range(1, 8)),
            "Объёмы недопоставки, МВт. ОПРЧ — общее первичное регулирование частоты, "
            "Q — регулирование реактивной мощности, ВР и АВР — оперативное и автоматическое "
            "вторичное регулирование, СП — способность к выработке, тн — готовность СОТИАССО.",
        ),
        Section(
            "Фактическая поставка мощности",
            delivery_columns,
            deliveries,
            sums(deliveries, delivery_columns, 1, 2, 3, 4, 6, 7),
            "МВт. Где есть официальное значение СО, фактической поставкой считается оно.",
        ),
    ]
    notes = (
        "Примечание. Округление объемов невыполнения требований производится с точностью "
        "до трех знаков после запятой.",
        "Отчёт составлен по данным, принятым в расчёт, и не заменяет отчёт Системного оператора. "
        "Состав столбцов и формулы поставки, кроме формул для ДПМ и ВИЭ, восстановлены.",
    )
    heading = (
        "Форма 3. Ежемесячный отчет о фактической поставке мощности генерирующего оборудования"
    )
    labels = "Субъект", "Отчетный период"
    return Report(DELIVERY_REPORT, run, participant, sections, notes, heading, labels)


def parameters_section(run: Run) -> Section:
    return Section(
        "Параметры расчёта",
        (
            text("Параметр"),
            number("Значение"),
            text("Ед.", 10),
            text("Источник"),
            text("Достоверность", 15),
        ),
        [
            (p["label"], Decimal(p["value"]), p["unit"], p["source"], Standing(p["standing"]))
            for p in run.summary["parameters"]
        ],
    )


def _balance(run: Run, participant: Participant, side: str, title: str) -> Section:
    """Lines to itself stand apart, since they are in the cost and not in the payments."""
    lines = selectors.lines_of(run).filter(**{side: participant}).order_by()
    own = lines.filter(supplier=F("buyer"))
    rows = [
        (f"{Contract(contract).label}{remark}", zone, amount, first + second, final)
        for group, remark in (
            (lines.exclude(supplier=F("buyer")), ""),
            (own, " — самому себе, без платежа"),
        )
        for zone, contract, amount, first, second, final in group.values_list("zone", "contract")
        .annotate(Sum("amount"), Sum("first_advance"), Sum("second_advance"), Sum("final"))
        .order_by("zone", "contract")
    ]
    columns = text("Договор"), _ZONE, money("Стоимость"), money("Авансы"), money("Итоговый платёж")
    return Section(title, columns, rows, sums(rows, columns, 2, 3, 4), "Без НДС.")


def _names(run: Run, codes: list[str]) -> dict[str, str]:
    versions = versions_on(run.month.first_day).filter(gtp__code__in=codes)
    return {code: f"{code} — {name}" for code, name in versions.values_list("gtp__code", "name")}
