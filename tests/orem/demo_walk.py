import re

from tests.installations import Visitor
from tests.servers import wait_for


def walk_the_demo(site, web):
    """Pages, their styles and fonts, and a PDF that the embedded worker has made and signed."""
    assert web.get("/healthz").status == 200
    visitor = Visitor(web)
    home = visitor.sign_in("signatory@demo.example", "demo-orem")
    assert "ПАО «Удача»" in home
    for path in re.findall(r'(?:href|src)="(/static/[^"]+)"', home):
        assert visitor.get(path)
    assert visitor.get("/static/fonts/SourceSansPro-Regular.ttf")

    find = """
        from documents.models import Document
        own = Document.objects.filter(recipient__code="UDACHAEN", title__startswith="Ведомость")
        print(*[document.download_url for document in own.filter(filename__endswith=".pdf")[:1]])
    """
    path = wait_for(lambda: site.python(find), web.log, seconds=600)
    (site.folder / "statement.pdf").write_bytes(visitor.get(path))
    assert '"valid"' in site.succeed("verify", "statement.pdf", "--json")
