import pytest


@pytest.fixture
def without_printing(monkeypatch):
    """For tests that run a submission's jobs and do not need its PDFs, which take seconds."""
    monkeypatch.setattr("forms_app.printing.jobs.register_forms", lambda **_: None)
