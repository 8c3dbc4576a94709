import builtins
import io
import re
import subprocess

import pypdf
import pytest
from django.template import engines

from core.errors import Refusal
from documents import pdf
from tests import factories
from tests.documents.pki import require
from tests.documents.support import blank_pdf, issue

POINTS_IN_MM = 72 / 25.4


@pytest.fixture
def render(monkeypatch):
    def from_text(body, orientation="portrait", **context):
        template = engines["django"].from_string(
            '{% extends "documents/print/base.html" %}'
            f"{{% block orientation %}}{orientation}{{% endblock %}}"
            f"{{% block content %}}{body}{{% endblock %}}"
        )
        with monkeypatch.context() as patch:
            patch.setattr(pdf, "render_to_string", lambda _, given: template.render(given))
            return pdf.render_pdf("", {"title": "Справка"} | context)

    return from_text


def pages(content):
    return pypdf.PdfReader(io.BytesIO(content)).pages


def fonts(resources):
    for font in resources.get("/Font", {}).values():
        yield font.get_object()["/DescendantFonts"][0].get_object()["/FontDescriptor"]
    for form in resources.get("/XObject", {}).values():
        yield from fonts(form.get_object()["/Resources"])


def test_the_packaged_font_has_every_sign_and_text_stays_text(render):
    text = "Ёж № 5: 1 ₽ ☐ ☑ <b>&"
    (page,) = pages(render("<p>{{ text }}</p>", text=text + "\x00"))
    assert text in page.extract_text()
    assert {font["/FontFamily"] for font in fonts(page["/Resources"])} == {"Print"}


@pytest.mark.parametrize(("orientation", "width_mm"), [("portrait", 210), ("landscape", 297)])
def test_a_long_word_and_200_rows_stay_inside_the_margins(render, orientation, width_mm):
    require("pdftotext")
    content = render(
        "<h1>{{ word }}</h1><table><thead><tr><th>Номер<th>Название</thead>"
        "{% for n in rows %}<tr><td>{{ n }}<td>{% if n == 7 %}{{ word }}{% endif %}{% endfor %}"
        "</table>",
        orientation,
        word="Ж" * 300,
        title="Щ" * 300,
        rows=range(200),
    )
    texts = [page.extract_text() for page in pages(content)]
    assert "".join(texts).count("Ж") == 600
    for number, text in enumerate(texts, 1):
        assert "Название" in text
        assert f"Страница {number} из {len(texts)}" in text
    boxes = subprocess.check_output(["pdftotext", "-bbox", "-", "-"], input=content).decode()
    right_edge = max(map(float, re.findall(r'xMax="([\d.]+)"', boxes)))
    assert right_edge / POINTS_IN_MM == pytest.approx(width_mm - 15, abs=0.3)


def test_nothing_but_packaged_files_is_loaded(render, tmp_path):
    private = tmp_path / "private.css"
    private.write_text("p { color: red }")
    for url in (
        private.as_uri(),
        f"static:{private}",
        "static:../manage.py",
        "font:../__init__.py",
    ):
        with pytest.raises(BaseException, match="Error fetching"):
            render(f'<link rel="stylesheet" href="{url}">')


def test_without_pango_the_message_says_what_to_install(monkeypatch):
    original = builtins.__import__

    def no_pango(name, *arguments, **options):
        if name == "weasyprint":
            raise OSError("cannot load library 'libpango-1.0-0'")
        return original(name, *arguments, **options)

    monkeypatch.setattr(builtins, "__import__", no_pango)
    with pytest.raises(Refusal, match="apt install libpango"):
        pdf.render_pdf("documents/print/base.html", {})


@pytest.mark.parametrize("is_demo", [True, False])
def test_the_stamp_is_visible_and_labels_a_demo_key(db, settings, is_demo):
    require("pdftotext")
    settings.DEMO = is_demo
    signed = issue(factories.participant(), blank_pdf()).file.read()
    text = subprocess.check_output(["pdftotext", "-", "-"], input=signed).decode()
    assert "ДОКУМЕНТ ПОДПИСАН ЭЛЕКТРОННОЙ ПОДПИСЬЮ" in text
    assert ("Демонстрационный ключ" in text) == is_demo


def test_a_signed_file_keeps_what_pdf_a_asks_for(db, render):
    content = render('<p>Первая</p><p class="new-page">Вторая</p>', "landscape")
    reader = pypdf.PdfReader(io.BytesIO(issue(factories.participant(), content).file.read()))
    assert re.search(r'pdfaid:part(="|>)2', reader.root_object["/Metadata"].get_data().decode())
    assert reader.root_object["/OutputIntents"][0]["/S"] == "/GTS_PDFA1"
    (stamp,) = (annotation.get_object() for annotation in reader.pages[1]["/Annots"])
    assert stamp["/F"] & 0b100111 == 0b100  # printed, and hidden in no way
    assert stamp["/V"]["/SubFilter"] == "/ETSI.CAdES.detached"
    assert stamp["/Rect"][2] / POINTS_IN_MM == pytest.approx(297 - 15, abs=1)
    assert {"/FontFile2" in font for font in fonts(stamp["/AP"]["/N"]["/Resources"])} == {True}
