"""Every hourly series of one upload: a table, a макет 80020, or an archive of them."""

from core.errors import InputError
from core.files import Upload
from core.tables import Problems, is_archive, unpack
from core.text import quoted
from settlements.calculators.metering.layout80020 import is_xml, read_80020
from settlements.calculators.metering.series import Series
from settlements.calculators.metering.tables import Numbering, read_hourly_table

_SIGNATURES = (".sig", ".sgn", ".p7s")


def read_series(upload: Upload, numbering: Numbering | None = None) -> list[Series]:
    archived = is_archive(upload)
    found: dict[object, Series] = {}
    problems = Problems()
    for file in unpack(upload):
        if archived and file.name.lower().endswith(_SIGNATURES):
            continue
        name = f"файл {quoted(file.name, 120)}" if archived else ""
        try:
            read = (
                read_80020(file.content)
                if is_xml(file.content)
                else read_hourly_table(file, numbering)
            )
        except InputError as error:
            problems.add(error.at(name))
            continue
        for series in read:
            series.place = ", ".join(filter(None, (name, series.place)))
            if (earlier := found.setdefault(series.key, series)) is not series:
                cause = f"данные за эти сутки ({series.label}) уже встречались: {earlier.place}"
                problems.add(InputError(cause, series.place))
    problems.raise_if_any()
    if not found:
        raise InputError("в архиве нет ни макетов 80020, ни таблиц")
    return list(found.values())
