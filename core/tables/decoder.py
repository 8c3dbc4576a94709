"""Decodes one workbook, in a process of its own: bytes in, pickled sheets or a refusal out.

A workbook of two kilobytes with one value far from the rest makes calamine ask for 3 GB, and a
failed allocation in Rust aborts the process. Here that costs one upload and not the server.
The script imports nothing of the project, so that it starts quickly.
"""

import gc
import io
import json
import pickle
import posixpath
import re
import sys
import zipfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple
from xml.parsers import expat

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

Fault = tuple[int, int, str]  # a row, a column, and the error's code or "" if never calculated
Attributes = dict[str, str]

_FLAGS = ("ЛОЖЬ", "ИСТИНА")
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_ADDRESS = re.compile(r"([A-Z]+)([0-9]+)")
_FORMULA_WITHOUT_RESULT = re.compile(rb"f>(?!<v>[^<0]|<v>0[^<])(?<=[/:]f>)|<f\b[^>]*/>(?!<v>[^<0])")


class Refused(Exception):
    """Carries the name of a limit, or "password" or "foreign"."""


class Decoded(NamedTuple):
    name: str
    hidden: bool
    rows: list[list[Any]]
    merges: list[tuple[int, int, int, int]]
    faults: list[Fault]


class Budget:
    def __init__(self, limits: dict[str, int]) -> None:
        self.limits = limits
        self.sheets = self.cells = 0

    def spend(self, height: int, width: int) -> None:
        self.sheets += 1
        self.cells += height * width
        used = {"sheets": self.sheets, "rows": height, "columns": width, "cells": self.cells}
        for name, amount in used.items():
            if amount > self.limits[name]:
                raise Refused(name)


def read_xlsx(content: bytes, budget: Budget) -> Iterator[Decoded]:
    faults_by_sheet = _find_faults(zipfile.ZipFile(io.BytesIO(content)))
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    texts: dict[str, str] = {}
    shared = texts.setdefault  # a repeated text is sent, and then kept, once
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        faults = faults_by_sheet[about.name]
        corners = [sheet.end or (-1, -1), *(fault[:2] for fault in faults)]
        height, width = (max(corner[axis] for corner in corners) + 1 for axis in (0, 1))
        budget.spend(height, width)
        rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
        rows.extend([] for _ in range(height - len(rows)))
        for row in rows:
            row[:] = [
                shared(v, v) if type(v) is str else _FLAGS[v] if type(v) is bool else v for v in row
            ] + [""] * (width - len(row))
        if sum(map(len, texts)) > budget.limits["unpacked_bytes"]:
            raise Refused("unpacked_bytes")
        merges = [(*first, *last) for first, last in sheet.merged_cell_ranges or ()]
        yield Decoded(about.name, about.visible != SheetVisibleEnum.Visible, rows, merges, faults)


def read_xls(content: bytes, budget: Budget) -> Iterator[Decoded]:
    """xlrd reads the old format, since it tells an error cell from an empty one."""
    import xlrd

    if _ENCRYPTED in content:
        raise Refused("password")
    try:
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise Refused("password") from None
        raise Refused("foreign" if "find workbook" in str(error) else "damaged") from None

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return _FLAGS[bool(cell.value)]
        if cell.ctype == xlrd.XL_CELL_DATE:
            with suppress(OverflowError, ValueError):
                moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
                return moment.time() if 0 <= cell.value < 1 else moment
        return cell.value

    for sheet in book.sheets():
        budget.spend(sheet.nrows, sheet.ncols)
        rows, faults = [], []
        for index, cells in enumerate(sheet.get_rows()):
            rows.append([*map(value, cells), *[""] * (sheet.ncols - len(cells))])
            faults += [
                (index, column, xlrd.error_text_from_code.get(cell.value, "#N/A"))
                for column, cell in enumerate(cells)
                if cell.ctype == xlrd.XL_CELL_ERROR
            ]
        merges = [(top, left, end - 1, edge - 1) for top, end, left, edge in sheet.merged_cells]
        yield Decoded(sheet.name, bool(sheet.visibility), rows, merges, faults)


def _find_faults(package: zipfile.ZipFile) -> dict[str, list[Fault]]:
    """By sheet, the error cells and the formulas with no result: calamine gives them as empty."""
    names = {name.replace("\\", "/").lower(): name for name in package.namelist()}
    if "xl/workbook.xml" not in names:
        raise Refused("foreign")

    def part(path: str) -> bytes:
        return package.read(names[posixpath.normpath(posixpath.join("/xl", path))[1:].lower()])

    def elements(path: str, wanted: str) -> list[Attributes]:
        found: list[Attributes] = []
        _parse(part(path), lambda tag, given: found.append(given) if tag == wanted else None)
        return found

    paths = {r["Id"]: r["Target"] for r in elements("_rels/workbook.xml.rels", "Relationship")}
    # Libraries that cannot calculate store 0 as the result, and ask for a recalculation.
    stale = any(
        c.get("fullCalcOnLoad") in ("1", "true") for c in elements("workbook.xml", "calcPr")
    )
    faults = {}
    for sheet in elements("workbook.xml", "sheet"):
        xml = part(paths[next(value for key, value in sheet.items() if key.endswith(":id"))])
        scanner = _FaultScanner(zero_is_stale=stale)
        if _may_have_faults(xml):
            _parse(xml, scanner.start, scanner.end, scanner.characters)
        faults[sheet["name"]] = scanner.faults
    return faults


def _may_have_faults(xml: bytes) -> bool:
    """A quick look that spares most sheets a second parse."""
    if any(sign in xml for sign in (b'"e"', b"'e'", b":f ", b"<!DOCTYPE")):
        return True
    return (b"<f" in xml or b":f>" in xml) and _FORMULA_WITHOUT_RESULT.search(xml) is not None


class _FaultScanner:
    def __init__(self, *, zero_is_stale: bool) -> None:
        self.zero_is_stale = zero_is_stale
        self.faults: list[Fault] = []
        self.row = self.column = -1
        self.kind = self.tag = self.result = ""
        self.children: set[str] = set()

    def start(self, tag: str, attributes: Attributes) -> None:
        self.tag = tag
        if tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, -1
        elif tag == "c":
            self.column += 1
            if address := _ADDRESS.fullmatch(attributes.get("r", "").upper()):
                self.row, self.column = int(address[2]) - 1, -1
                for letter in address[1]:
                    self.column = (self.column + 1) * 26 + ord(letter) - ord("A")
            self.kind, self.result, self.children = attributes.get("t", "n"), "", set()
        else:
            self.children.add(tag)

    def characters(self, text: str) -> None:
        if self.tag == "v":
            self.result += text.strip()

    def end(self, tag: str) -> None:
        if tag != "c":
            return
        if min(self.row, self.column) < 0:
            raise Refused("damaged")
        if self.kind == "e":
            self.faults.append((self.row, self.column, self.result or "#N/A"))
        elif "f" in self.children and not self._is_calculated():
            self.faults.append((self.row, self.column, ""))

    def _is_calculated(self) -> bool:
        if self.kind in ("str", "inlineStr"):  # the result may be an empty text
            return not self.children.isdisjoint(("v", "is"))
        return bool(self.result) and not (self.zero_is_stale and self.result == "0")


def _parse(
    xml: bytes,
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] = lambda tag: None,
    characters: Callable[[str], None] | None = None,
) -> None:
    def refuse_entities(*_: object) -> None:
        raise Refused("damaged")

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = refuse_entities
    parser.StartElementHandler = lambda tag, given: start(tag.rpartition(":")[2], given)
    parser.EndElementHandler = lambda tag: end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = characters
    parser.Parse(xml, True)


def main() -> None:
    limits = json.loads(sys.argv[1])
    gc.disable()
    # Windows has no such limits, and a lower one may be in force already.
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (limits["memory_bytes"],) * 2)
    content = sys.stdin.buffer.read()
    read = read_xlsx if content.startswith(b"PK") else read_xls
    try:
        answer = pickle.dumps([tuple(sheet) for sheet in read(content, Budget(limits))])
    except Refused as refusal:
        answer = pickle.dumps(str(refusal))
    except MemoryError:
        answer = pickle.dumps("memory_bytes")
    except ImportError:
        raise
    except BaseException as error:  # damage surfaces as any error at all, a Rust panic included
        answer = pickle.dumps("cells" if "Cell limit" in str(error) else "damaged")
    sys.stdout.buffer.write(answer)


if __name__ == "__main__":
    main()
