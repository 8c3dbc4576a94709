"""Templates to PDF/A.

Two renders of one template differ in their bytes, so a file that was signed is stored and never
rendered again.
"""

import io
import mimetypes
from collections.abc import Mapping
from contextlib import redirect_stdout
from importlib.resources import files
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.staticfiles import finders
from django.template.loader import render_to_string

from core.errors import Refusal
from core.text import printable

NO_PANGO = (
    "Для выпуска PDF нужна библиотека Pango. Установите её и запустите программу снова.\n"
    "  Debian, Ubuntu: apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0\n"
    "  Fedora, RHEL:   dnf install pango\n"
    "  macOS:          brew install pango"
)


def render_pdf(template: str, context: Mapping[str, Any]) -> bytes:
    """The template usually extends `documents/print/base.html`."""
    weasyprint = load_weasyprint()
    html = printable(
        render_to_string(template, {"operator_name": settings.OPERATOR_NAME, **context})
    )
    pdf: bytes = weasyprint.HTML(string=html, url_fetcher=_fetcher(weasyprint)).write_pdf(
        pdf_variant="pdf/a-2b", font_config=weasyprint.text.fonts.FontConfiguration()
    )
    return pdf


def load_weasyprint() -> Any:
    """Imported on first use: it takes a second, and fails where Pango is not installed."""
    try:
        with redirect_stdout(io.StringIO()):  # it prints advice of its own, in English
            import weasyprint
    except OSError as error:
        raise Refusal(NO_PANGO, "no_pango") from error
    return weasyprint


def _fetcher(weasyprint: Any) -> Any:
    class PackagedFiles(weasyprint.URLFetcher):
        def fetch(self, url: str, headers: object = None) -> Any:
            path = packaged_file(url)
            content_type = mimetypes.guess_type(path)[0] or "application/octet-stream"
            return weasyprint.urls.URLFetcherResponse(
                url, path.read_bytes(), {"Content-Type": f"{content_type}; charset=utf-8"}
            )

    # A document that lost its stylesheet or its font must not be signed.
    return PackagedFiles(fail_on_errors=True)


def packaged_file(url: str) -> Path:
    """`static:PATH` and `font:NAME` are all that a document may load."""
    scheme, _, name = url.partition(":")
    if scheme == "static" and (found := finders.find(name)):
        return Path(found)
    if scheme == "font":
        for font in files("font_source_sans_pro").joinpath("files").iterdir():
            if font.name == name:
                return Path(str(font))
    raise ValueError(f"{url} is not a packaged file")
