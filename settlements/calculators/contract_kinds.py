"""The kinds of contract under which money is owed on the market."""

from core.choices import Choice


class ContractKind(Choice):
    """The first thirteen follow clauses 29.1.1.1 to 29.1.1.13 of Регламент финансовых расчетов."""

    REGULATED = (
        "regulated", "РД", "регулируемый договор", "регулируемый", "регулируемые договоры",
        "регулируемый договор купли-продажи электрической энергии и мощности",
    )  # fmt: skip
    FORCED = (
        "forced", "Вынужденный режим", "ВР", "МВР", "ДВР", "вынужденный", "вынужденная генерация",
        "договор купли-продажи мощности в вынужденном режиме",
    )  # fmt: skip
    NUCLEAR_HYDRO = (
        "nuclear_hydro", "АЭС/ГЭС", "АЭС", "ГЭС", "ГАЭС", "ГЭС/АЭС", "ДПМ АЭС/ГЭС", "ДПМ ГЭС/АЭС",
        "ДПМ АЭС", "ДПМ ГЭС", "договор АЭС/ГЭС", "новые АЭС", "новые ГЭС", "новые АЭС/ГЭС",
        "договор купли-продажи (поставки) мощности новых атомных станций",
        "договор купли-продажи (поставки) мощности новых гидроэлектростанций",
    )  # fmt: skip
    DPM = (
        "dpm", "ДПМ", "ДПМ ТЭС", "договор о предоставлении мощности",
        "договор о предоставлении мощности введенных в эксплуатацию генерирующих объектов",
    )  # fmt: skip
    DPM_RENEWABLE = "dpm_renewable", "ДПМ ВИЭ", "renewable", "ВИЭ", "ДПМ ТБО", "ДПМ ТКО"
    KOM = (
        "kom", "КОМ", "kom_ngo", "КОМ НГО", "КОМ/КОМ НГО", "конкурентный отбор мощности",
        "договор купли-продажи мощности по результатам конкурентного отбора мощности",
    )  # fmt: skip
    KOM_FLOW = "kom_flow", "КОМ на переток", "КОМ переток"
    DAY_AHEAD = "day_ahead", "РСВ", "рынок на сутки вперёд", "договор купли-продажи на РСВ"
    BALANCING = "balancing", "БР", "балансирующий рынок", "договор купли-продажи на БР"
    NON_PRICE_ENERGY = (
        "non_price_energy", "Электроэнергия в НЦЗ", "НЦЗ", "неценовая зона", "НЦЗ электроэнергия",
        "договор купли-продажи электрической энергии в НЦЗ",
    )  # fmt: skip
    SINGLE_BUYER_ENERGY = (
        "single_buyer_energy", "Электроэнергия для ЕЗ", "ЕЗ", "единый закупщик",
        "договор купли-продажи электрической энергии для ЕЗ",
    )  # fmt: skip
    FOUR_PARTY_CAPACITY = (
        "four_party_capacity", "Четырёхсторонний договор", "четырёхсторонний", "мощность в НЦЗ",
        "НЦЗ мощность", "четырёхсторонний договор купли-продажи мощности",
    )  # fmt: skip
    BILATERAL_NON_PRICE = (
        "bilateral_non_price", "Двусторонний договор в НЦЗ", "ДД НЦЗ", "ДД в НЦЗ",
        "двусторонний НЦЗ", "двусторонний в НЦЗ", "двусторонний договор НЦЗ",
    )  # fmt: skip
    MODERNISATION = "modernisation", "КОММод", "модернизация", "ДПМ-2", "МодбНЦЗ"
    NEW_BUILD = "new_build", "СНГО"
    UNREGULATED = "unregulated", "Нерегулируемые цены", "нерегулируемый", "нерегулируемый договор"
    LOSSES = "losses", "Компенсация потерь", "потери", "договор компенсации потерь"
    FREE = "free", "Свободный договор", "свободный", "СДД", "СДМ", "СДЭМ"
    SERVICES = "services", "Услуги", "договор оказания услуг"

    @property
    def counts(self) -> bool:
        """Only mandatory contracts for energy and capacity enter the reports."""
        return self not in _LEFT_OUT

    @property
    def has_advances(self) -> bool:
        return self not in _WITHOUT_ADVANCES


_LEFT_OUT = {ContractKind.LOSSES, ContractKind.FREE, ContractKind.SERVICES}
_WITHOUT_ADVANCES = {
    ContractKind.REGULATED,
    ContractKind.KOM_FLOW,
    ContractKind.BALANCING,
    ContractKind.BILATERAL_NON_PRICE,
}
