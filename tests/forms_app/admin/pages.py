import html

from django.urls import reverse
from django.utils.html import strip_tags


def url(name, *arguments):
    return reverse(f"admin:forms_app_application_{name}", args=arguments)


def text(response):
    assert response.status_code == 200
    return " ".join(html.unescape(strip_tags(response.text.replace("<", " <"))).split())
