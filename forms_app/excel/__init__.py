"""Application packages as spreadsheets, both ways. Only `views` and `forms` need Django."""

from forms_app.excel.package_file import PackageFile, read_package_file
from forms_app.excel.passport import blank_13zh, write_13zh
from forms_app.excel.workbook import write_package

__all__ = ["PackageFile", "blank_13zh", "read_package_file", "write_13zh", "write_package"]
