"""Applications of invented stations, one at each stage of review."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from core.files import Upload
from core.jsonio import Json
from core.models import working_calendar
from core.roles import StaffRole
from forms_app import selectors, services
from forms_app.models import Application
from forms_app.portal.starting import amendment_of
from forms_app.rules import complete
from forms_app.rules.editing import revise
from forms_app.workflow import APPROVE, RECOMMEND, REJECT, RETURN, TAKE, Action
from orem.demo.world import World

UDACHA = "UDACHAEN"
PASSPORT = "forms_13zh[0]"


def load(world: World) -> None:
    start = max((world.month - 15).day(6), selectors.rules_context().amended_on)
    long_ago = len(working_calendar().working_days(start, world.today))
    for name, days, data in (
        ("udacha", long_ago, _sngo("Лиманная ТЭС", "Краснодарский край", "80", "80", "80")),
        ("waiting", 48, _sngo("Предгорная ТЭС", "Ставропольский край", "75", "75")),
    ):
        story = _Story.begin(world, UDACHA, days, data).submit().then(TAKE).then(RECOMMEND)
        world.gtps[name] = selectors.registered_by(story.then(APPROVE).application).get()

    story = _Story.begin(world, UDACHA, 36, _sngo("Солончаковая ТЭС", "Астраханская область", "45"))
    story.submit().then(TAKE).then(REJECT, "Оборудование уже введено в эксплуатацию.")
    _Story.begin(
        world, UDACHA, 25, _sngo("Плавневая ТЭС", "Краснодарский край", "32")
    ).submit().withdraw()

    story = _Story.begin(world, "SIBGIDRO", 13, _hydro("Пихтовая ГЭС", "Красноярский край"))
    story.attach("13", "Паспорт, форма 13.txt").submit().then(TAKE)
    story.note("Запросила у системного оператора сведения о зоне свободного перетока.")

    _corrected(world)
    _returned(world)
    story = _Story.begin(world, "STEPVETR", 5, _wind("Типчаковая ВЭС"))
    story.attach("13Б", "Паспорт, форма 13Б.txt").submit().then(TAKE)
    story.then(RECOMMEND, "Комплект полный, расхождений с реестром нет.")
    _amendment(world)

    _Story.begin(
        world, UDACHA, 1, _sngo("Донская ГТЭС-2", "Ростовская область", "64", "64")
    ).submit()
    draft = _sngo("Курганная ТЭС", "Волгоградская область", "110", "110")
    draft["forms_13zh"][0]["units"][1]["capacity_mw"] = ""  # left for a visitor to fill in
    _Story.begin(world, UDACHA, 0, draft)


def _corrected(world: World) -> None:
    """Its second revision waits for the reviewer, with one value and one file changed."""
    data = _sngo("Верхнеозёрная ТЭС", "Тверская область", "60", "60")
    story = _Story.begin(world, "ATOMGENE", 9, data).attach("other", "Схема выдачи мощности.txt")
    story.submit().then(TAKE)
    story.comment(f"{PASSPORT}.reserve_fuels", "В проекте резервное топливо — мазут.")
    story.comment("attachments[0]", "На схеме нет второго генератора.")
    story.then(RETURN, "Исправьте резервное топливо и замените схему.")
    story.edit({f"{PASSPORT}.reserve_fuels": ["fuel_oil"]})
    story.attach("other", "Схема выдачи мощности, ред. 2.txt", replaces=0).submit().then(TAKE)


def _returned(world: World) -> None:
    data = _sngo("Приазовская ТЭС", "Ростовская область", "52.5", "52.5", "25")
    story = _Story.begin(world, UDACHA, 6, data).submit().then(TAKE)
    story.comment("forms_5[0].free_flow_zone", "Для этой площадки зона — «Ростов».")
    story.comment(f"{PASSPORT}.units[2].capacity_mw", "В проекте у этой ЕГО 25,5 МВт. Уточните.")
    story.note("Мощность сверяла по пояснительной записке к проекту.")
    story.then(RETURN, "Уточните мощность ГТУ-3 и зону свободного перетока.")


def _amendment(world: World) -> None:
    """Two ГЕМ of a registered ГТП become one."""
    version = world.gtps["GSIBGID1"].versions.all()[0]
    data = amendment_of(version, world.participants["SIBGIDRO"], world.today)
    data["forms_5"] = [data["forms_5"][0] | {"units": ["ГГ-1", "ГГ-2"]}]
    _Story.begin(world, "SIBGIDRO", 2, data).submit()


@dataclass
class _Story:
    """Each step of the operator's comes one working day after the step before it."""

    world: World
    application: Application
    days_ago: int

    @classmethod
    def begin(cls, world: World, code: str, days_ago: int, data: Json) -> "_Story":
        member, now = world.signatories[code], _moment(world, days_ago)
        data["date"] = now.date().isoformat()
        data["form_3b1"] |= {
            "full_name": member.participant.full_name,
            "short_name": member.participant.short_name,
            "register_number": member.participant.register_number,
            "signer_position": member.user.position,
            "signer_name": member.user.full_name,
        }
        return cls(
            world, services.create_draft(member=member, data=complete(data), now=now), days_ago
        )

    def edit(self, changes: Mapping[str, object]) -> "_Story":
        self.days_ago -= 1
        data = revise(self.application.draft, changes)
        services.save_draft(data=data, version=self.application.version, **self._by_applicant())
        return self

    def attach(self, form: str, name: str, replaces: int | None = None) -> "_Story":
        services.attach(
            upload=Upload(name, f"{name}\nВымышленный документ для демонстрации.\n".encode()),
            form=form,
            gtp_name=self.application.title,
            replaces=replaces,
            version=self.application.version,
            **self._by_applicant(),
        )
        return self

    def submit(self) -> "_Story":
        services.submit(version=self.application.version, **self._by_applicant())
        return self

    def withdraw(self) -> None:
        self.days_ago -= 1
        services.withdraw(reason="Проект перенесён на другую площадку.", **self._by_applicant())

    def then(self, action: Action, reason: str = "") -> "_Story":
        self.days_ago -= 1
        role = StaffRole.APPROVER if action is APPROVE else StaffRole.REVIEWER
        services.decide(action=action, reason=reason, **self._by_staff(role))
        return self

    def comment(self, path: str, text: str) -> None:
        services.add_comment(path=path, text=text, **self._by_staff(StaffRole.REVIEWER))

    def note(self, text: str) -> None:
        services.add_note(text=text, **self._by_staff(StaffRole.REVIEWER))

    def _by_applicant(self) -> Json:
        member = self.world.signatories[self.application.participant.code]
        now = _moment(self.world, self.days_ago)
        return {"application": self.application, "member": member, "now": now}

    def _by_staff(self, role: StaffRole) -> Json:
        now = _moment(self.world, self.days_ago)
        return {"application": self.application, "user": self.world.staff[role], "now": now}


def _moment(world: World, working_days_ago: int) -> datetime:
    return world.at(working_calendar().add(world.today, -working_days_ago))


def _package(name: str, region: str, zone: str, group: Json, gem: Json) -> Json:
    group = {"name": name, "operation": "planned"} | group
    return {
        "form_3b1": {"station_name": name, "region": region, "price_zone": zone, "groups": [group]},
        "forms_5": [{"gtp_name": name, "basis": "conditional_gtp"} | gem],
    }


def _sngo(name: str, region: str, *capacities: str) -> Json:
    group = {"equipment_type": "sngo", "capacity_mw": sum(map(Decimal, capacities))}
    zone = "Центр" if region == "Тверская область" else "Кубань"
    gem = {"equipment_kind": "block", "free_flow_zone": zone}
    passport = {
        "gtp_name": name,
        "station_type": "thermal",
        "object_types": [1],
        "main_fuels": ["gas"],
        "reserve_fuels": ["diesel"],
        "units": [
            {"name": f"ГТУ-{number}", "turbine": "gas", "capacity_mw": capacity}
            for number, capacity in enumerate(capacities, 1)
        ],
    }
    return _package(name, region, "1", group, gem) | {"forms_13zh": [passport]}


def _hydro(name: str, region: str) -> Json:
    group = {"equipment_type": "hydro", "capacity_mw": "96"}
    return _package(name, region, "2", group, {"units": ["ГГ-1", "ГГ-2"]})


def _wind(name: str) -> Json:
    group = {"equipment_type": "renewable", "renewable_kind": "wind"}
    return _package(name, "", "1", group, {"free_flow_zone": "Кубань"})
