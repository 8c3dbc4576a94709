"""Importing 200,000 spreadsheet rows, beside a bare calamine read and a bare insert.

orem's side is the whole of `import_file`: reading, every check, keeping the file, the insert and
the audit seal. Through the pages a file is read twice, for the preview and on confirming.
"""

import io
import sys

from django.utils import timezone
from python_calamine import CalamineWorkbook

from benchmarks.books import HEADER, Operations, installation, require_same_entries, timed
from core.files import Upload
from core.numbers import from_units
from core.tables import Tab, write_workbook


def main(count: int) -> None:
    operations = Operations(count)
    rows = ((*row, from_units(kopecks, 2)) for *row, kopecks in operations.as_typed())
    content, stored = write_workbook(Tab("Операции", HEADER, rows)), operations.as_stored()
    with installation() as bare:
        from core.imports.services import import_file

        with timed() as baseline:
            CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()
            operations.insert(bare, stored)
        with timed() as ours:
            upload = Upload("operations.xlsx", content)
            import_file(kind="ledger-operations", upload=upload, user=None, now=timezone.now())
        require_same_entries(bare)
    print(f"{count:,} rows of XLSX, {len(content) // 2**20} MB")
    print(f"calamine and sqlite3 {baseline}")
    print(f"orem                 {ours.against(baseline, 4)}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200_000)
