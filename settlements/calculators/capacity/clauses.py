"""How the formulas cite their regulations, and the units that they give."""

RUB, MW, PRICE = "₽", "МВт", "₽/МВт"


def finance(clause: str) -> str:
    return f"Регламент финансовых расчетов на оптовом рынке электроэнергии, п. {clause}"


def delivery(clause: str) -> str:
    return f"Регламент определения объемов фактически поставленной мощности, п. {clause}"


def compliance(formula: str) -> str:
    return (
        "Порядок установления соответствия генерирующего оборудования техническим требованиям, "
        f"п. 9.6.1, формула ({formula})"
    )
