from collections.abc import Iterator

from core.errors import InputError
from core.imports.importer import Importer, Parameters
from core.roles import StaffRole
from core.tables import Column, Table
from core.text import plural
from registry.models import Gtp, Participant
from registry.rules.vocabulary import GtpKind, PriceZone
from settlements.snapshots.building import month_url

GTP = Column.code("gtp", "Код ГТП", aliases=("ГТП", "Код ГТП генерации", "Код ГТП потребления"))
PARTICIPANT = Column.code("participant", "Код участника", aliases=("Участник",))
ZONE = Column.choice("zone", "Ценовая зона", PriceZone, aliases=("Зона", "ЦЗ"))
# It helps whoever fills in a template, and is not read.
GTP_NAME = Column.text("name", "Наименование ГТП", required=False, hint="Для справки.")


class SettlementImporter(Importer):
    """A row replaces the one that was there for the same key. Other rows stay."""

    roles = (StaffRole.ACCOUNTANT,)
    replaces = True

    def next_page(self, parameters: Parameters) -> tuple[str, str] | None:
        month = parameters.get("month")
        return (f"К расчётам за {month.label}", month_url(month)) if month else None


def gtp_ids() -> dict[str, int]:
    return dict(Gtp.objects.values_list("code", "pk"))


def unknown_gtps(data: Table, *, generation: bool) -> Iterator[InputError]:
    kinds = dict(Gtp.objects.values_list("code", "kind"))
    for row in data:
        if (code := row["gtp"]) not in kinds:
            yield row.error(f"ГТП {code} нет в реестре", "gtp")
        elif (kinds[code] == GtpKind.GENERATION) != generation:
            wanted = "генерации" if generation else "потребления или экспорта"
            yield row.error(f"{code} — не ГТП {wanted}", "gtp")


def unknown_participants(data: Table) -> Iterator[InputError]:
    known = set(Participant.objects.values_list("code", flat=True))
    for row in data:
        if row["participant"] not in known:
            yield row.error(f"участника {row['participant']} нет в реестре", "participant")


def rows_loaded(count: int) -> str:
    return f"Принято: {plural(count, 'строка', 'строки', 'строк')}."
