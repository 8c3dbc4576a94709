from allauth.account.forms import default_token_generator
from allauth.account.utils import user_pk_to_url_str
from django.conf import settings
from django.urls import reverse

from core import mail
from core.jobs import JobRun, job
from core.models import User
from registry.models import Notification


@job("registry.mail_notification", title="Письмо с уведомлением", bulk=True)
def mail_notification(run: JobRun, *, notification_id: int) -> None:
    notification = Notification.objects.select_related("user").get(pk=notification_id)
    if notification.mailed_at:
        return
    link = settings.SITE_URL + notification.url if notification.url else ""
    parts = (notification.title, notification.body, link, settings.OPERATOR_NAME)
    mail.message(
        key=f"notification:{notification.pk}",
        to=[notification.user.email],
        subject=notification.title,
        body="\n\n".join(filter(None, parts)),
    ).send()
    Notification.objects.filter(pk=notification.pk).update(mailed_at=run.now)


@job("registry.mail_invitation", title="Письмо с приглашением")
def mail_invitation(run: JobRun, *, user_id: int, organisation: str) -> None:
    """The link is made here, so that no table ever holds it."""
    user = User.objects.get(pk=user_id)
    if user.has_usable_password():
        action, path = "Войдите с прежним паролем", reverse("account_login")
    else:
        key = {"uidb36": user_pk_to_url_str(user), "key": default_token_generator.make_token(user)}
        action = "Задайте пароль по ссылке. Она действует три дня"
        path = reverse("account_reset_password_from_key", kwargs=key)
    mail.message(
        key=f"invitation:{run.job.pk}",
        to=[user.email],
        subject="Приглашение в систему ОРЭМ",
        body=f"Вам открыт доступ к системе ОРЭМ. Организация: {organisation}.\n\n"
        f"{action}:\n{settings.SITE_URL}{path}\n\n{settings.OPERATOR_NAME}",
    ).send()
