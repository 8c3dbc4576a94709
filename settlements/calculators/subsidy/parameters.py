"""Every input of the claim: its key, its symbol and clause in the Rules, and who certifies it."""

import re
from dataclasses import dataclass
from decimal import Decimal

from core.choices import Choice
from core.snapshot import Node
from core.text import quoted

RUB, KWH, MW = "₽", "кВт·ч", "МВт"
PER_KWH, PER_MWH = "₽/кВт·ч", "₽/МВт·ч"


class Issuer(Choice):
    """Where a value comes from. The four organisations issue the certificates of clause 5 «д»."""

    ATS = "ats", "АТС"
    CFR = "cfr", "ЦФР"
    SO = "so", "СО"
    FSK = "fsk", "ФСК"
    BANK = "bank", "Банк России"
    RECIPIENT = "recipient", "получатель субсидии"


@dataclass(frozen=True)
class Number:
    """How a numeric cell is read."""

    places: int | None = None
    signed: bool = False

    def __call__(self, node: Node) -> Decimal:
        return node.decimal(places=self.places, signed=self.signed)


class ExchangeRate(Number):
    def __call__(self, node: Node) -> Decimal:
        if not (rate := super().__call__(node)):
            raise node.error("курс должен быть больше нуля")
        return rate


class HourNumber(Number):
    def __call__(self, node: Node) -> Decimal:
        if not 1 <= (number := super().__call__(node)) <= 24:
            raise node.error(f"номер часа должен быть от 1 (с 00:00 до 01:00) до 24, а не {number}")
        return number


quantity, signed = Number(), Number(signed=True)
money, signed_money = Number(places=2), Number(places=2, signed=True)
exchange_rate, hour_number = ExchangeRate(places=4), HourNumber(places=0)


def hour_numbers(node: Node) -> list[int]:
    """«8-13, 17-21» is eleven hours."""
    text = node.text()
    numbers: set[int] = set()
    for span in filter(str.strip, re.split("[,;]", text)):
        match = re.fullmatch(r"\s*([0-9]{1,2})\s*(?:[-–—−]\s*([0-9]{1,2})\s*)?", span)
        first, last = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
        if not 1 <= first <= last <= 24:
            numbers.clear()
            break
        numbers.update(range(first, last + 1))
    if not numbers:
        raise node.error(f"вместо {quoted(text)} нужны номера часов от 1 до 24: 8-13, 17-21")
    return sorted(numbers)


def cite_clauses(numbers: str) -> str:
    return f"{'п.' if numbers.isdigit() else 'пп.'} {numbers}"


@dataclass(frozen=True, eq=False)
class Parameter:
    key: str
    symbol: str
    title: str
    unit: str
    clause: str
    issuer: Issuer
    read: Number = quantity


ATS, CFR, SO, FSK, BANK, RECIPIENT = Issuer

# fmt: off
EVERY_MONTH = (
    Parameter("revenue_usd", "S exp(m)", "Выручка экспортной поставки",
              "долл. США", "11", RECIPIENT, money),
    Parameter("usd_rate", "K(m)", "Официальный курс доллара США на последний день месяца",
              "₽/долл. США", "11", BANK, exchange_rate),
    Parameter("day_ahead_cost", "S buy-RSV(m)", "Стоимость покупки на РСВ с учётом небаланса",
              RUB, "14", ATS, signed_money),
    Parameter("balancing_purchase", "S buy-BR(m)", "Обязательства на БР с учётом небаланса",
              RUB, "14", ATS, money),
    Parameter("balancing_sale", "S sellBR(m)", "Требования на БР с учётом небаланса",
              RUB, "14", ATS, money),
    Parameter("kom_cost", "S КОМ(m)", "Итоговые обязательства по договорам КОМ",
              RUB, "24", ATS, signed_money),
    Parameter("normative_losses", "S нп(m)", "Стоимость нормативных потерь в ЕНЭС",
              RUB, "39", FSK, money),
    Parameter("load_losses", "S нп-РСВ(m)", "Стоимость нагрузочных потерь, учтённых в ценах РСВ",
              RUB, "39", FSK, signed_money),
    Parameter("upkeep_tariff", "T содерж", "Ставка тарифа на содержание ЕНЭС",
              "₽/МВт в месяц", "40", FSK),
    Parameter("ats_tariff", "T АТС", "Тариф коммерческого оператора", PER_MWH, "46", ATS),
    Parameter("cfr_tariff", "T ЦФР", "Плата за комплексную услугу ЦФР", PER_MWH, "48", CFR),
    Parameter("so_tariff", "T ОДУ-э", "Предельный тариф системного оператора", PER_MWH, "52", SO),
    Parameter("bank_commission", "S БК(m)", "Комиссия агента валютного контроля",
              RUB, "56", RECIPIENT, money),
    Parameter("customs_fee", "S ТС(m)", "Таможенный сбор", RUB, "56", RECIPIENT, money),
    Parameter("export_kwh", "V exp(m)", "Декларируемый объём субсидируемого экспорта",
              KWH, "38, 57", RECIPIENT),
    Parameter("broker_tariff", "T ТБ", "Цена услуг таможенного представителя",
              PER_KWH, "57", RECIPIENT),
)
WHOLE_MONTH = (
    Parameter("day_ahead_kwh", "V пок-РСВ(m)", "Объём покупки на РСВ за месяц", KWH, "52", SO),
    Parameter("balancing_kwh", "V пок-БР(m)", "Объём покупки на БР за месяц", KWH, "52", SO),
)
PART_OF_MONTH = (
    Parameter("day_ahead_preliminary", "Q buy-RSV(m)", "Предварительная стоимость на РСВ за месяц",
              RUB, "16", ATS, signed_money),
    Parameter("own_up_kwh", "Δ ИС+(m)", "Объём отклонений ИС+ за месяц", KWH, "18", ATS),
    Parameter("own_down_kwh", "Δ ИС−(m)", "Объём отклонений ИС− за месяц", KWH, "18", ATS, signed),
    Parameter("own_up_cost", "S ИС+(m)", "Показатель стоимости отклонений ИС+ за месяц",
              RUB, "19", ATS, money),
    Parameter("own_down_cost", "S ИС−(m)", "Показатель стоимости отклонений ИС− за месяц",
              RUB, "22", ATS, signed_money),
    Parameter("peak_mw", "P факт(m)", "Фактический собственный максимум потребления за месяц",
              MW, "25", ATS),
    Parameter("other_export_kwh", "V exp(n)", "Объём экспорта по прочему договору",
              KWH, "38", FSK),
)
MONTHS = (*EVERY_MONTH, *WHOLE_MONTH, *PART_OF_MONTH)

DAYS = (
    Parameter("flow_mw", "P GRKP(d, t)", "Сальдо-переток по ГТП в час t", MW, "42", FSK, signed),
    Parameter("flow_hour", "t", "Номер часа наибольшего перетока в сечении",
              "", "42", FSK, hour_number),
    Parameter("day_ahead_preliminary", "QC buy-RSV(d)", "Предварительная стоимость на РСВ за сутки",
              RUB, "17", ATS, signed_money),
    Parameter("peak_hour", "h max", "Номер часа максимума потребления в регионе",
              "", "26", ATS, hour_number),
    Parameter("peak_planned_mw", "W план(h max)", "Плановый экспорт в час максимума",
              MW, "26", ATS),
)
HOURS = (
    Parameter("actual_kwh", "VC факт(h)", "Фактическое потребление", KWH, "50, 51", ATS),
    Parameter("planned_kwh", "VC план(h)", "Плановый экспорт без межгосударственной передачи",
              KWH, "16", ATS),
    Parameter("day_ahead_kwh", "VC пок(h)", "Покупка на РСВ", KWH, "54", ATS),
    Parameter("own_up_kwh", "Δ ИС+(h)", "Отклонение ИС+", KWH, "18", ATS),
    Parameter("own_up_rate", "T ИС+(h)", "Ставка для ИС+", PER_KWH, "20", ATS),
    Parameter("own_down_kwh", "Δ ИС−(h)", "Отклонение ИС−", KWH, "18", ATS, signed),
    Parameter("own_down_rate", "T ИС−(h)", "Ставка для ИС−", PER_KWH, "23", ATS),
    Parameter("section_kwh", "переток сечения(h)", "Сальдо-переток в сечении поставки",
              KWH, "42", FSK, signed),
    Parameter("flow_kwh", "переток ГТП(h)", "Сальдо-переток по ГТП", KWH, "42", FSK, signed),
)
INITIATIVES = (
    Parameter("up_cost", "S j+(m)", "Показатель стоимости отклонений вверх за месяц",
              RUB, "19", ATS, money),
    Parameter("down_cost", "S j−(m)", "Показатель стоимости отклонений вниз за месяц",
              RUB, "22", ATS, signed_money),
)
DEVIATIONS = (
    Parameter("kwh", "Δ j(h)", "Отклонение по внешней инициативе (вниз — с минусом)",
              KWH, "18", ATS, signed),
    Parameter("rate", "T j(h)", "Ставка для отклонения", PER_KWH, "20, 23", ATS),
)
OBJECTS = (
    Parameter("amount", "S(g, m)", "Сумма по генерирующему объекту", RUB, "28–36", ATS, money),
)
# fmt: on


class Charge(Choice):
    """What the ГТП pays for a generating object's capacity, or receives as a fine from it."""

    NUCLEAR_HYDRO = "nuclear_hydro", "Мощность новых АЭС и ГЭС", "АЭС/ГЭС"
    DPM = "dpm", "Мощность по ДПМ", "ДПМ"
    FORCED = "forced", "Мощность в вынужденном режиме", "ДВР"
    RENEWABLE = "renewable", "Мощность ВИЭ", "ВИЭ", "ДПМ ВИЭ"
    NUCLEAR_HYDRO_DELAY = "nuclear_hydro_delay_fine", "Штраф АЭС и ГЭС за просрочку"
    NUCLEAR_HYDRO_SHORTFALL = "nuclear_hydro_shortfall_fine", "Штраф АЭС и ГЭС за недопоставку"
    DPM_DELAY = "dpm_delay_fine", "Штраф по ДПМ за просрочку"
    RENEWABLE_SHORTFALL = "renewable_shortfall_fine", "Штраф ВИЭ за непоставку"
