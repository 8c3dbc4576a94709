"""Applications at any stage, made through the real services."""

from core.files import Upload
from core.roles import StaffRole
from forms_app import services
from forms_app.workflow import APPROVE, RECOMMEND, RETURN, TAKE
from tests import factories
from tests.forms_app.packages import MAIN, SNGO, changed

NOW = factories.at(2025, 6, 10)


def own(data, participant):
    """The package as this participant's."""
    keys = ("full_name", "short_name", "register_number")
    return changed(data, {f"{MAIN}.{key}": getattr(participant, key) for key in keys})


def draft(member, data=SNGO, now=NOW):
    """With a file uploaded for each attachment that `data` lists."""
    listed = data.get("attachments", [])
    data = own(data, member.participant) | {"attachments": []}
    application = services.create_draft(member=member, data=data, now=now)
    for entry in listed:
        attach(application, member, f"Форма {entry['form']}.pdf", now=now, **entry)
    return application


def attach(application, member, name, content=None, form="other", gtp_name="", now=NOW, **more):
    services.attach(
        application=application,
        upload=Upload(name, content or name.encode()),
        form=form,
        gtp_name=gtp_name,
        version=application.version,
        member=member,
        now=now,
        **more,
    )


def edit(application, member, changes, now=NOW):
    data = changed(application.draft, changes)
    version = application.version
    services.save_draft(application=application, data=data, version=version, member=member, now=now)


def submit(application, member, now=NOW):
    version = application.version
    return services.submit(application=application, version=version, member=member, now=now)


def decide(application, action, user, now=NOW, **more):
    return services.decide(application=application, action=action, user=user, now=now, **more)


def submitted(member, data=SNGO, now=NOW):
    application = draft(member, data, now)
    submit(application, member, now)
    return application


def in_review(member, data=SNGO, now=NOW, reviewer=None):
    reviewer = reviewer or factories.staff(StaffRole.REVIEWER)
    return decide(submitted(member, data, now), TAKE, reviewer, now)


def returned(member, data=SNGO, now=NOW, comments=()):
    """`comments` are pairs of a path and a text."""
    application = in_review(member, data, now)
    user = application.reviewer
    for path, text in comments:
        services.add_comment(application=application, path=path, text=text, user=user, now=now)
    return decide(application, RETURN, user, now, reason="Исправьте отмеченные поля.")


def recommended(member, data=SNGO, now=NOW, reviewer=None):
    application = in_review(member, data, now, reviewer)
    return decide(application, RECOMMEND, application.reviewer, now)


def approved(member, data=SNGO, now=NOW, **more):
    approver = factories.staff(StaffRole.APPROVER)
    return decide(recommended(member, data, now), APPROVE, approver, now, **more)
