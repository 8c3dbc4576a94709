"""Reading a PDF back with poppler, which shares no code with what wrote it."""

import re
import subprocess

from tests.documents.pki import require


def _extracted(content, *options):
    require("pdftotext")
    command = ["pdftotext", *options, "-", "-"]
    return subprocess.run(command, input=content, capture_output=True, check=True).stdout.decode()


def pages_of(content):
    return [" ".join(page.split()) for page in _extracted(content, "-raw").split("\f")[:-1]]


def text_of(content):
    return " ".join(pages_of(content))


def extent_of(content):
    """How far left and right the words go, in millimetres."""
    boxes = re.findall(
        r'xMin="([-\d.]+)" yMin="[-\d.]+" xMax="([-\d.]+)"', _extracted(content, "-bbox")
    )
    edges = [float(edge) * 25.4 / 72 for box in boxes for edge in box]
    return min(edges), max(edges)
