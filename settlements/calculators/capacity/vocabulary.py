"""The settlement's closed lists."""

from functools import cache

from core.choices import Choice
from registry.rules.vocabulary import PriceZone

PRICE_ZONES = (PriceZone.FIRST, PriceZone.SECOND)


class Stage(Choice):
    ADVANCE = "advance", "Авансовый расчёт"
    FINAL = "final", "Итоговый расчёт"


class Market(Choice):
    """Which contracts a consumer pays for."""

    KOM = "kom", "КОМ"
    UNREGULATED = "unregulated", "По нерегулируемым ценам", "нерегулируемые цены", "нерегулируемый"


class Contract(Choice):
    KOM = "kom", "КОМ"
    KOM_NGO = "kom_ngo", "КОМ НГО"
    DPM = "dpm", "ДПМ", "новые АЭС", "новые ГЭС"
    RENEWABLE = "renewable", "ДПМ ВИЭ", "ВИЭ"
    MODERNISATION = "modernisation", "Модернизация", "КОММод"
    NEW_BUILD = "new_build", "СНГО"
    FORCED = "forced", "Вынужденный режим", "вынужденный", "ВР"
    UNREGULATED = "unregulated", "По нерегулируемым ценам", "нерегулируемые цены", "нерегулируемый"

    @property
    def at_zone_price(self) -> bool:
        return self in (Contract.KOM, Contract.UNREGULATED)

    @property
    def market(self) -> Market:
        return Market.UNREGULATED if self is Contract.UNREGULATED else Market.KOM


# What a snapshot says of a ГТП that was not selected at the auction and is not in forced mode.
NO_CONTRACT = "none"


class ShortfallPart(Choice):
    PRIMARY_CONTROL = "primary_control", "ОПРЧ"
    REACTIVE = "reactive", "Q"
    SECONDARY_CONTROL = "secondary_control", "ВР"
    AUTOMATIC_SECONDARY_CONTROL = "automatic_secondary_control", "АВР"
    GENERATION_ABILITY = "generation_ability", "СП"
    TELEMETRY = "telemetry", "тн"


class SurchargeKind(Choice):
    FAR_EAST = "far_east", "Дальний Восток", "ДФО"
    KALININGRAD = "kaliningrad", "Калининградская область", "Калининград"
    FORMER_NON_PRICE = "former_non_price", "Бывшие неценовые зоны", "бывшие НЦЗ"


class Exclusion(Choice):
    NO_RIGHT = "no_right", "Нет права участия в торговле на 1-е число месяца"
    NO_CONTRACT = "no_contract", "Нет договора поставки мощности"
    OUTSIDE_SUPPLY_PERIOD = "outside_supply_period", "Месяц вне периода поставки по договору"


@cache
def zone_name(zone: PriceZone) -> str:
    return f"ценовая зона {zone}"


@cache
def pool_name(zone: PriceZone, contract: Contract) -> str:
    return f"{zone_name(zone)}, договор «{contract.label}»"
