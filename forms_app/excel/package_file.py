"""The one reader of package files: JSON, the package's workbook, or form 13Ж alone."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from core import jsonio
from core.errors import InputError
from core.files import MEGABYTE, Upload
from core.jsonio import Json
from core.tables import Cell, Limits, read_sheets
from core.text import quoted
from forms_app.excel.layouts import PASSPORT
from forms_app.excel.links import YES
from forms_app.excel.reader import SheetsReader
from forms_app.rules import Context, Finding, Report, check_package
from forms_app.rules.checking import RULES
from forms_app.rules.completion import normalised
from forms_app.rules.context import DEFAULT_CONTEXT
from forms_app.rules.engine import run
from forms_app.rules.package import Form13Zh
from forms_app.rules.parsing import read_package
from forms_app.rules.paths import reading_order, value_at

LIMITS = Limits(file_bytes=20 * MEGABYTE, sheets=1_000, rows=10_000, cells=200_000)
ALONE = (
    "В файле только форма 13Ж, и она проверена сама по себе. Согласованность с формами 3Б1 и 5 "
    "проверяется в полном пакете заявления."
)

_BARE_YES = (
    "Указано «да», но не перечислены ЕГО группы. Допишите их наименования или номера столбцов, "
    "например: да, Г-1, Г-2."
)
_JSON = re.compile(rb"[\x00\xef\xbb\xbf\xfe\xff\s]*[{\[]")
_WORKBOOKS = (b"PK", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class PackageFile:
    data: Json
    # False, if the file holds nothing but forms 13Ж.
    is_whole: bool = True
    cells: Mapping[str, Cell] = field(default_factory=dict)
    warnings: tuple[Finding, ...] = ()

    def check(self, context: Context = DEFAULT_CONTEXT) -> Report:
        return self.located(self._check(context))

    def located(self, report: Report) -> Report:
        """A report on this file's data, with the sheet and the cell in each message."""
        return Report((*map(self._locate, report.findings), *self.warnings))

    def as_json(self, context: Context = DEFAULT_CONTEXT) -> Json:
        result = self.check(context).as_json()
        for finding in result["findings"]:
            if (cell := self.cell_of(finding["path"])) is not None:
                finding |= {"sheet": cell.sheet.name, "cell": cell.address}
        scope = {"scope": "package"} if self.is_whole else {"scope": "form_13zh", "note": ALONE}
        return result | scope

    def cell_of(self, path: str) -> Cell | None:
        """A field's cell, or else the first cell of its row or its form."""
        while path and path not in self.cells:
            path = path[: max(path.rfind("."), path.rfind("["), 0)]
        return self.cells.get(path)

    def _check(self, context: Context) -> Report:
        if self.is_whole:
            return check_package(self.data, context)
        package, unreadable = read_package(self.data)
        own = [finding for finding in unreadable if finding.path.startswith("forms_13zh")]
        rules = (rule for rule in RULES if set(rule.subjects) <= {Form13Zh, Context})
        findings = run(rules, package, context, own)
        return Report(tuple(sorted(findings, key=lambda finding: reading_order(finding.path))))

    def _locate(self, finding: Finding) -> Finding:
        cell = self.cell_of(finding.path)
        if cell is None:
            return finding
        is_bare = finding.code == "linked_units" and value_at(self.data, finding.path) == [YES]
        place = f"Лист {quoted(cell.sheet.name)}, ячейка" if cell.sheet.name else "Ячейка"
        message = _BARE_YES if is_bare else finding.message
        return replace(finding, message=f"{place} {cell.address}. {message}")


def read_package_file(upload: Upload) -> PackageFile:
    """Raises InputError for a file that is unusable. Wrong values are for `check` to report."""
    content = upload.content
    is_named_json = upload.name.lower().endswith(".json") and not content.startswith(_WORKBOOKS)
    if is_named_json or _JSON.match(content):
        data = jsonio.loads(content)
        if not isinstance(data, dict):
            raise InputError("пакет заявления должен быть объектом JSON с ключами date и form_3b1")
        return PackageFile(data)
    sheets = read_sheets(upload, LIMITS, is_heading=_is_a_whole_caption)
    reader = SheetsReader(sheets)
    try:
        data = normalised(reader.data)
    except RecursionError:
        raise InputError("в одной из ячеек слишком глубокая вложенность JSON") from None
    if not reader.is_whole:
        data = {"forms_13zh": data["forms_13zh"]}
    return PackageFile(data, reader.is_whole, reader.cells, tuple(reader.warnings))


def _is_a_whole_caption(text: str) -> bool:
    """Tells a CSV's delimiter. A caption with a comma of its own would mislead."""
    return not re.search("[,;\t]", text) and PASSPORT.recognise(text) == (False, "station_name")
