from core.jobs import JobRun, job
from forms_app.models import Revision
from forms_app.printing.services import register_forms


@job("forms.register", title="Печатные формы поданного заявления")
def register(run: JobRun, *, revision_id: int) -> None:
    revision = Revision.objects.select_related("application__participant").get(pk=revision_id)
    register_forms(revision=revision, now=run.now, progress=run.progress)
