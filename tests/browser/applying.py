"""Types an application into the portal as a person would, with scripts on or off."""

from playwright.sync_api import expect

from forms_app.rules import parse_package
from forms_app.rules.values import shown

expect.set_options(timeout=60_000)  # a loaded machine is slow, not wrong


def start_application(page):
    page.get_by_role("link", name="Заявления", exact=True).click()
    page.get_by_role("link", name="Новое заявление").click()
    page.get_by_role("button", name="Создать черновик").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Форма 3Б1")


def type_application(page, data):
    """From any portal page to the check page. `data` has one СНГО ГТП, as the examples do."""
    package = parse_package(data)
    start_application(page)
    _type_3b1(page, package)
    _type_13zh(page, package.forms_13zh[0])
    _type_5(page, package.forms_5[0])
    page.get_by_role("button", name="Продолжить").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Проверка и подача")


def submit_application(page):
    page.get_by_role("button", name="Подать заявление").click()
    expect(page.get_by_text("Заявление подано").first).to_be_visible()


def _continue_to(page, heading):
    page.get_by_role("button", name="Сохранить и продолжить").click()
    expect(page.get_by_role("heading", level=1)).to_have_text(heading)


def _tick(page, legend, label):
    page.get_by_role("group", name=legend, exact=True).get_by_label(label).check()


def _reveal_fields(page):
    """With scripts off, the fields that depend on an answer come after a save."""
    button = page.get_by_role("button", name="Сохранить и обновить поля")
    if button.count():
        button.click()


def _type_3b1(page, package):
    form, [group] = package.form_3b1, package.form_3b1.groups
    expect(page.get_by_label("Полное фирменное наименование")).to_have_value(form.full_name)
    for label, value in {
        "Дата заявления": package.date,
        "Исходящий номер": form.number,
        "Наименование электростанции": form.station_name,
        "Субъект РФ": form.region,
        "Наименование условной ГТП": group.name,
        "Установленная мощность, МВт": group.capacity_mw,
        "Должность подписавшего": form.signer_position,
        "Ф. И. О. подписавшего": form.signer_name,
    }.items():
        page.get_by_label(label, exact=True).fill(shown(value))
    _tick(page, "Ценовая зона", form.price_zone.label)
    page.get_by_label("Тип оборудования").select_option(label=group.equipment_type.label)
    page.get_by_label("Вид эксплуатации оборудования").select_option(label=group.operation.label)
    _continue_to(page, "Форма 13Ж")


def _type_13zh(page, form):
    _tick(page, "Тип электростанции", form.station_type.label)
    page.get_by_label("Код действующей").fill(shown(form.existing_station_code))
    page.get_by_label("Название действующей").fill(shown(form.existing_station_name))
    for kind in form.object_types:
        _tick(page, "Тип генерирующего объекта", kind.label)
    for legend, fuels in (("Основной", form.main_fuels), ("Резервный", form.reserve_fuels)):
        _reveal_fields(page)
        for fuel in fuels:
            _tick(page, f"{legend} вид топлива", fuel.label)
    for number, unit in enumerate(form.units, 1):
        if number > 1:
            page.get_by_role("button", name="Добавить ЕГО").click()
        row = page.get_by_role("group", name=f"ЕГО № {number}", exact=True)
        row.get_by_label("Наименование ЕГО").fill(unit.name)
        row.get_by_label("Тип турбины").select_option(label=unit.turbine.label)
        row.get_by_label("Установленная мощность ЕГО").fill(shown(unit.capacity_mw))
        if unit.linked_with:
            row.get_by_label("Взаимосвязанные ЕГО").select_option(label="Группа 1")
    _continue_to(page, "Форма 5")


def _type_5(page, form):
    page.get_by_label(form.equipment_kind.label, exact=True).check()
    page.get_by_label("Зона свободного перетока").fill(shown(form.free_flow_zone))
    _continue_to(page, "Приложения")
