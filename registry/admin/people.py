from collections.abc import Iterator
from functools import partial
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, reverse
from django.utils import timezone

from core.desk.base import DeskAdmin, DeskInline
from core.forms import ParsedField
from core.models import User, signed_in
from core.roles import StaffRole
from registry.forms import AccessForm, InvitationForm
from registry.models import Membership, Participant
from registry.rules.identifiers import parse_code, parse_inn
from registry.services import people, staff

ADMINISTRATOR = (StaffRole.ADMINISTRATOR,)


class ParticipantForm(forms.ModelForm[Participant]):
    code = ParsedField(parse_code, label="Код участника", help_text="Восемь латинских букв и цифр.")
    inn = ParsedField(parse_inn, label="ИНН")


class MembersInline(DeskInline[Membership]):
    model = Membership
    fields = ("user", "role", "can_sign", "joined_at", "removed_at")
    verbose_name_plural = "Сотрудники"


@admin.register(Participant)
class ParticipantAdmin(DeskAdmin[Participant]):
    form = ParticipantForm
    list_display = ("code", "short_name", "inn", "register_number")
    search_fields = ("search",)
    edit_roles = people.KEEPERS
    position = 10

    def get_form(
        self, request: HttpRequest, obj: Any = None, change: bool = False, **options: Any
    ) -> Any:
        form = super().get_form(request, obj, change, **options)
        if obj and "code" in form.base_fields:
            # Stored runs and signed documents name the participant by it.
            form.base_fields["code"] = forms.CharField(label="Код участника", disabled=True)
        return form

    def get_inlines(self, request: HttpRequest, obj: Participant | None) -> list[Any]:
        return [MembersInline] if obj else []

    def buttons(self, request: HttpRequest, obj: Participant | None) -> Iterator[tuple[str, str]]:
        if obj:
            yield "ГТП участника", f"{reverse('admin:registry_gtpversion_changelist')}?q={obj.code}"
            if self.has_change_permission(request):
                yield "Пригласить сотрудника", self.url("invite", obj.pk)

    def pages(self) -> list[URLPattern]:
        return [self.route("<int:pk>/invite/", self.invite, "invite", people.KEEPERS)]

    def invite(self, request: HttpRequest, pk: int) -> HttpResponse:
        participant = self.found(request, pk)

        def act(form: InvitationForm) -> tuple[str, str]:
            member = people.invite(
                participant=participant,
                actor=signed_in(request),
                now=timezone.now(),
                **form.cleaned_data,
            )
            return f"Приглашение отправлено на {member.user.email}.", self.url("change", pk)

        title = f"Пригласить сотрудника: {participant}"
        return self.form_page(
            request, InvitationForm, title=title, button="Отправить приглашение", act=act
        )


class MemberAccessForm(AccessForm):
    remove = forms.BooleanField(label="Закрыть доступ к организации", required=False)


@admin.register(Membership)
class MembershipAdmin(DeskAdmin[Membership]):
    list_display = ("user", "user__email", "participant", "role", "can_sign", "removed_at")
    list_filter = ("role", "can_sign")
    list_select_related = ("user", "participant")
    search_fields = ("user__search", "participant__search")
    position = 11

    def buttons(self, request: HttpRequest, obj: Membership | None) -> Iterator[tuple[str, str]]:
        if obj and not obj.removed_at and signed_in(request).has_role(*people.KEEPERS):
            yield "Изменить доступ", self.url("access", obj.pk)
        if obj and signed_in(request).has_role(*ADMINISTRATOR):
            yield "Сбросить второй фактор", reverse("admin:core_user_reset", args=[obj.user_id])

    def pages(self) -> list[URLPattern]:
        return [self.route("<int:pk>/access/", self.access, "access", people.KEEPERS)]

    def access(self, request: HttpRequest, pk: int) -> HttpResponse:
        member = self.found(request, pk)

        def act(form: MemberAccessForm) -> tuple[str, str]:
            who: dict[str, Any] = {
                "member": member,
                "actor": signed_in(request),
                "now": timezone.now(),
            }
            if form.cleaned_data.pop("remove"):
                people.remove(**who)
            else:
                people.change_access(**who, **form.cleaned_data)
            return "Доступ изменён.", self.url("changelist")

        form = partial(MemberAccessForm, initial=forms.model_to_dict(member))
        return self.form_page(request, form, title=str(member), button="Сохранить", act=act)


class StaffForm(forms.Form):
    full_name = forms.CharField(label="Фамилия, имя, отчество", max_length=200)
    position = forms.CharField(label="Должность", max_length=200, required=False)
    roles = forms.TypedMultipleChoiceField(
        label="Роли",
        choices=StaffRole.choices(),
        coerce=StaffRole.parse,
        widget=forms.CheckboxSelectMultiple,
        help_text="Какие бы роли ни были у сотрудника, свою работу он не утверждает сам.",
    )


class NewStaffForm(StaffForm):
    email = forms.EmailField(label="Электронная почта", max_length=254)

    field_order = ("email",)


class StaffChangeForm(StaffForm):
    is_active = forms.BooleanField(label="Вход разрешён", required=False)


@admin.register(User)
class StaffAdmin(DeskAdmin[User]):
    list_display = ("full_name", "email", "shown_roles", "is_active", "last_login")
    fields = ("full_name", "email", "position", "shown_roles", "is_active", "last_login")
    list_filter = ("is_active",)
    daily_roles = (StaffRole.ADMINISTRATOR,)
    search_fields = ("search",)
    view_roles = ADMINISTRATOR
    position = 10

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        return User.objects.filter(is_staff=True).prefetch_related("groups")

    @admin.display(description="Роли")
    def shown_roles(self, user: User) -> str:
        return ", ".join(role.label for role in user.roles)

    def menu(self, request: HttpRequest) -> Iterator[tuple[str, str]]:
        yield "Сотрудники оператора", self.url("changelist")

    def buttons(self, request: HttpRequest, obj: User | None) -> Iterator[tuple[str, str]]:
        if obj is None:
            yield "Пригласить сотрудника", self.url("appoint")
        else:
            yield "Изменить", self.url("edit", obj.pk)
            yield "Сбросить второй фактор", self.url("reset", obj.pk)

    def pages(self) -> list[URLPattern]:
        return [
            self.route("appoint/", self.appoint, "appoint"),
            self.route("<int:pk>/edit/", self.edit, "edit"),
            self.route("<int:pk>/reset/", self.reset, "reset"),
        ]

    def appoint(self, request: HttpRequest) -> HttpResponse:
        def act(form: NewStaffForm) -> tuple[str, str]:
            user = staff.appoint(actor=signed_in(request), now=timezone.now(), **form.cleaned_data)
            return f"Приглашение отправлено на {user.email}.", self.url("changelist")

        title = "Пригласить сотрудника оператора"
        return self.form_page(
            request, NewStaffForm, title=title, button="Отправить приглашение", act=act
        )

    def edit(self, request: HttpRequest, pk: int) -> HttpResponse:
        user = self.found(request, pk)

        def act(form: StaffChangeForm) -> tuple[str, str]:
            staff.change(
                user=user, actor=signed_in(request), now=timezone.now(), **form.cleaned_data
            )
            return "Изменения сохранены.", self.url("changelist")

        form = partial(StaffChangeForm, initial=forms.model_to_dict(user) | {"roles": user.roles})
        return self.form_page(request, form, title=str(user), button="Сохранить", act=act)

    def reset(self, request: HttpRequest, pk: int) -> HttpResponse:
        user = get_object_or_404(User, pk=pk)  # a participant's employee too

        def act(form: forms.Form) -> tuple[str, str]:
            staff.reset_second_factor(user=user, actor=signed_in(request), now=timezone.now())
            return f"Второй фактор сброшен: {user}.", self.url("changelist")

        return self.form_page(
            request,
            forms.Form,
            title=f"Сбросить второй фактор: {user}",
            lead="Сначала убедитесь, что об этом просит сам владелец учётной записи.",
            button="Сбросить",
            act=act,
        )
