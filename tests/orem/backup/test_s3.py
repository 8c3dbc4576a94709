"""Against moto, which imitates S3 on loopback."""

import json

import pytest
from moto.server import ThreadedMotoServer

from tests.installations import Installation
from tests.releases import FIRST

NEW_DOCUMENT = """
from django.utils import timezone
from documents.services.heads import sign_head
sign_head(now=timezone.now())
"""


@pytest.fixture
def s3(monkeypatch):
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    server = ThreadedMotoServer("127.0.0.1", port=0, verbose=False)
    server.start()
    yield server
    server.stop()


def test_an_installation_lives_in_a_bucket(site, s3, tmp_path):
    site.variables |= {
        "OREM_S3_URL": "http://{}:{}/orem/files".format(*s3.get_host_and_port()),
        "OREM_S3_ACCESS_KEY": "dummy",
        "OREM_S3_SECRET_KEY": "dummy",
        "AWS_EC2_METADATA_DISABLED": "true",
        "OREM_DEMO": "1",
    }
    assert "NoSuchBucket" in site.refusal("restore", FIRST)
    site.python(
        "from django.core.files.storage import default_storage; default_storage.bucket.create()",
        OREM_DATA_DIR=str(tmp_path / "scratch"),
    )
    site.succeed("restore", FIRST)
    site.python(NEW_DOCUMENT)
    in_the_bucket = site.succeed("audit")
    assert "подписанных отметок — 2" in in_the_bucket
    assert not (site.data / "files").exists()

    site.succeed("backup", tmp_path / "backup.zip")
    in_a_folder = Installation(tmp_path / "folder")
    in_a_folder.succeed("restore", tmp_path / "backup.zip")
    assert in_a_folder.succeed("audit") == in_the_bucket

    web = site.serve("demo").start()
    assert json.load(web.get("/readyz"))["storage"] is True
