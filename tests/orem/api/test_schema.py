"""The schema is sound, and Schemathesis finds nothing in the API that it describes.

OREM_FUZZ_EXAMPLES=200 makes a longer run.
"""

import os
from urllib.parse import quote

import pytest
import schemathesis
from django.core.management import call_command
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from orem.api.reference import openapi
from tests.routes.conftest import world  # noqa: F401
from tests.routes.world import undone

pytestmark = pytest.mark.django_db

EXAMPLES = int(os.environ.get("OREM_FUZZ_EXAMPLES", "4"))
CHECKS = [
    not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_schema_conformance,
]
OPERATIONS = [(path, method) for path, item in openapi()["paths"].items() for method in item]


def test_the_schema_is_valid_and_the_generator_has_no_warning(tmp_path):
    call_command("spectacular", validate=True, fail_on_warn=True, file=tmp_path / "schema.yaml")


def test_the_reference_names_every_operation(client):
    page = client.get("/api/v1/").text
    for path, method in OPERATIONS:
        assert f">{method.upper()}</span> {path}<" in page


@pytest.fixture(scope="module")
def schema(world):  # noqa: F811
    """In process. As with Django's test client, a request must not close the test's connection."""
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    loaded = schemathesis.openapi.from_wsgi("/api/v1/schema/", get_wsgi_application())
    loaded.config.generation.update(allow_x00=True)
    yield loaded
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


@pytest.fixture(autouse=True)
def _no_rate_limit(settings):
    settings.API_RATE = settings.API_HEAVY_RATE = 10**6


def real_objects(world, path, who):  # noqa: F811
    """Made-up ids would get no further than 404."""
    application = world.draft if who == "author" else world.filed
    subjects = {"applications": application, "runs": world.run, "documents": world.document}
    known = {
        "id": subjects.get(path.split("/")[3], application).pk,
        "code": world.gtp.code,
        "sha256": world.sha256,
        "form_id": world.frozen.pk,
        "comment_id": world.comment.pk,
        "signature_id": world.signature.pk,
    }
    return {name: quote(str(value)) for name, value in known.items() if f"{{{name}}}" in path}


@pytest.mark.parametrize(("path", "method"), OPERATIONS)
def test_schemathesis_finds_no_fault(schema, world, path, method):  # noqa: F811
    operation = schema[path][method]
    cases = st.one_of(operation.as_strategy(generation_mode=mode) for mode in GenerationMode)
    statuses = set()

    @settings(
        max_examples=EXAMPLES,
        suppress_health_check=list(HealthCheck),
        phases=[Phase.generate],
    )
    @given(cases, st.booleans())
    def call(case, is_made_up):
        generated = dict(case.path_parameters or {})
        for who in ("author", "reviewer"):
            case.path_parameters = generated | (
                {} if is_made_up else real_objects(world, path, who)
            )
            headers = {"Authorization": f"Bearer {world.secrets[who]}"}
            with undone():
                statuses.add(case.call_and_validate(headers=headers, checks=CHECKS).status_code)

    call()
    assert statuses - {401, 429}
