import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from core.dates import Month
from core.errors import InputError, Refusal
from core.files import Upload
from core.imports.services import import_file
from core.roles import StaffRole
from settlements.calculators.hours import Period
from settlements.hourly import selectors
from settlements.hourly.models import Calculation
from settlements.hourly.services.restrictions import register_result
from tests import factories
from tests.settlements.hourly.plants import DECLARED, NOW

NEXT_JULY = Period.of_months(Month(2026, 7))


def register(calculation, reason="", role=StaffRole.REGISTRAR):
    return register_result(
        calculation=calculation, reason=reason, actor=factories.staff(role), now=NOW
    )


def waiting():
    return list(selectors.awaiting_registration(Calculation.objects.all()))


def test_a_registered_result_becomes_next_years_base(plant, client_of):
    plant.calculate(DECLARED | {"declared_mw": "21"})
    saved, desk = plant.calculate(), client_of(factories.staff(StaffRole.REGISTRAR))
    assert waiting() == [saved]
    assert plant.case(period=NEXT_JULY).base_mw is None

    url = reverse("admin:hourly_calculation_register", args=[saved.pk])
    assert "0 из 744 ч" in desk.get(url).text
    assert "Результат зарегистрирован" in desk.post(url, follow=True).text
    assert plant.case(period=NEXT_JULY).base_mw == 20
    assert waiting() == []
    assert "июль 2025" in plant.member.user.notifications.get().title
    assert "уже зарегистрирован" in desk.post(url, {"reason": "ещё раз"}).text
    assert saved.headline in desk.get(reverse("admin:hourly_calculation_changelist")).text


def test_replacing_an_entry_takes_a_reason(plant, client_of):
    first = register(plant.calculate())
    unproved = plant.calculate(DECLARED | {"tests": []})
    with pytest.raises(Refusal, match="укажите причину"):
        register(unproved)
    register(unproved, "Испытание не согласовано")
    assert plant.case(period=NEXT_JULY).base_mw == 35
    assert (
        "заменён значением 35"
        in client_of(plant.member).get(first.calculation.get_absolute_url()).text
    )
    desk = client_of(factories.staff(StaffRole.CONTROLLER))
    assert desk.get(reverse("admin:hourly_restriction_changelist")).text.count("заменено") == 1
    assert "июль 2025" in desk.get(reverse("admin:hourly_restriction_change", args=[first.pk])).text


def test_a_result_on_a_base_since_corrected_is_not_registered(plant):
    saved = plant.calculate()
    plant.set_base("30")
    with pytest.raises(Refusal, match="повторить расчёт"):
        register(saved)


def test_registering_takes_the_role(plant):
    with pytest.raises(PermissionDenied):
        register(plant.calculate(), role=StaffRole.REVIEWER)


def test_staff_enter_a_base_in_a_form_or_from_a_file(plant, client_of):
    registrar, code = factories.staff(StaffRole.REGISTRAR), plant.gtp.code
    url = reverse("admin:hourly_restriction_enter")
    entry = {"gtp": code.lower(), "month": "07.2024", "basis": "Письмо СО"}
    assert (
        "больше установленной" in client_of(registrar).post(url, entry | {"value_mw": "301"}).text
    )
    client_of(registrar).post(url, entry | {"value_mw": "12,5"})
    assert str(plant.case().base_mw) == "12.500"

    def load(*rows):
        upload = Upload("a.csv", "\n".join(["Код ГТП;Месяц;Ограничение, МВт", *rows]).encode())
        import_file(kind="restrictions", upload=upload, user=registrar, now=NOW)

    with pytest.raises(InputError, match=r"строка 3.*GNOWHERE нет в реестре"):
        load(f"{code};07.2024;7", "GNOWHERE;07.2024;7")
    load(f"{code};07.2024;8")
    assert plant.case().base_mw == 8
