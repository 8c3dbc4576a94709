import html
import re

from django.urls import reverse
from django.utils.html import strip_tags


def url(name, run, *arguments):
    return reverse(f"settlements:{name}", args=[run.pk, *arguments])


def text(response):
    """What a person reads on the page, with every run of spaces as one."""
    assert response.status_code == 200
    return " ".join(html.unescape(strip_tags(response.text.replace("<", " <"))).split())


def explanation_links(response):
    return re.findall(r'href="([^"]*/explain/[^"]*)"', response.text)
