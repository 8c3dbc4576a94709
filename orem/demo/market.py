"""The demo's people, companies and long-standing ГТП."""

from datetime import date
from decimal import Decimal

from django.contrib.auth.hashers import make_password

from core.models import User
from core.roles import StaffRole
from orem.demo.accounts import PASSWORD, SIGN_INS
from orem.demo.world import World
from registry.models import Membership
from registry.rules.identifiers import inn_check_digit
from registry.rules.vocabulary import GtpKind
from registry.services import gtp, people, rights

SINCE = date(2020, 1, 1)
EXPORTING_SINCE = date(2016, 1, 1)  # the subsidy covers supplies of 2016 and 2017
FIRST_LOAD = "Первоначальная загрузка реестра"
FORMS_OF_COMPANY = {
    "ПАО": "Публичное акционерное общество",
    "АО": "Акционерное общество",
    "ООО": "Общество с ограниченной ответственностью",
}

# code, register number, form, name, the signatory's sign-in
COMPANIES = (
    ("UDACHAEN", "1.1.0070", "ПАО", "Удача", "signatory"),
    ("ATOMGENE", "1.1.0102", "АО", "Атомная генерация", "nuclear"),
    ("SIBGIDRO", "1.1.0115", "ПАО", "Таёжная гидрогенерация", ""),
    ("STEPVETR", "1.1.0131", "ООО", "Степной ветер", ""),
    ("YUGSBYT1", "2.1.0204", "АО", "Южный энергосбыт", "buyer"),
    ("METALLUR", "2.3.0217", "ПАО", "Заречный металлургический завод", ""),
    ("SIBSBYT1", "2.1.0228", "ООО", "Таёжный энергосбыт", ""),
    ("EXPORTEN", "2.2.0240", "АО", "Экспорт энергии", "exporter"),
)

# code, holder, station, its type, region, zone, equipment, units as (name, turbine, MW)
GENERATORS = (
    ("GUDACHA1", "UDACHAEN", "Приморская ГРЭС-7", "thermal", "Краснодарский край", "1", "kom",
     (("Блок-1", "steam_condensing", 300), ("Блок-2", "steam_condensing", 300))),
    ("GUDACHA2", "UDACHAEN", "Заречная ТЭЦ-4", "thermal", "Ростовская область", "1", "dpm",
     (("ПГУ-1 Г-1 (ГТ)", "gas", 160), ("ПГУ-1 Г-2 (ПТ)", "steam_heating", 70))),
    ("GATOMGE1", "ATOMGENE", "Озёрная АЭС", "nuclear", "Тверская область", "1", "kom",
     (("Блок-1", "steam_condensing", 1000),)),
    ("GATOMGE2", "ATOMGENE", "Озёрная АЭС-2", "nuclear", "Тверская область", "1", "nuclear",
     (("Блок-1", "steam_condensing", 1200),)),
    ("GSIBGID1", "SIBGIDRO", "Кедровая ГЭС", "hydro", "Красноярский край", "2", "kom",
     (("ГГ-1", "hydro", 250), ("ГГ-2", "hydro", 250), ("ГГ-3", "hydro", 250))),
    ("GSTEPVE1", "STEPVETR", "Ковыльная ВЭС", "wind", "Ставропольский край", "1", "renewable",
     (("ВЭУ", "", 90),)),
)  # fmt: skip

# code, holder, kind, name, region, zone
BUYERS = (
    ("PYUGSBY1", "YUGSBYT1", GtpKind.CONSUMPTION, "Сбыт-Кубань", "Краснодарский край", "1"),
    ("PYUGSBY2", "YUGSBYT1", GtpKind.CONSUMPTION, "Сбыт-Дон", "Ростовская область", "1"),
    ("PMETALL1", "METALLUR", GtpKind.CONSUMPTION, "Заречный завод", "Липецкая область", "1"),
    ("PMETALL2", "METALLUR", GtpKind.CONSUMPTION, "Сибирский филиал", "Иркутская область", "2"),
    ("PSIBSBY1", "SIBSBYT1", GtpKind.CONSUMPTION, "Таёжный энергосбыт", "Красноярский край", "2"),
    ("PEXPORT1", "EXPORTEN", GtpKind.EXPORT, "Экспорт, южное сечение", "Краснодарский край", "1"),
)  # fmt: skip


def load(world: World) -> None:
    users = _users()
    for role in StaffRole:
        world.staff[role] = users[role]
    _companies(world, users)
    _register(world)


def _users() -> dict[str, User]:
    hashed = make_password(PASSWORD)  # once: hashing is slow on purpose
    users = {}
    for sign_in in SIGN_INS:
        user = users[sign_in.name] = User.objects.create_user(
            sign_in.email,
            roles=[role for role in StaffRole if role == sign_in.name],
            full_name=sign_in.full_name,
            is_demo=True,
        )
        user.password = hashed
        user.save()
    return users


def _companies(world: World, users: dict[str, User]) -> None:
    now = world.at(SINCE)

    def employ(user: User, code: str, role: Membership.Role, can_sign: bool) -> Membership:
        return Membership.objects.create(
            user=user,
            participant=world.participants[code],
            role=role,
            can_sign=can_sign,
            joined_at=now,
        )

    for index, (code, number, form, name, sign_in) in enumerate(COMPANIES, 1):
        stem = f"98000000{index}"  # no region has the code 98, so no real company has this ИНН
        world.participants[code] = people.register_participant(
            code=code,
            inn=stem + inn_check_digit(stem),
            register_number=number,
            short_name=f"{form} «{name}»",
            full_name=f"{FORMS_OF_COMPANY[form]} «{name}»",
            actor=world.staff[StaffRole.REGISTRAR],
            now=now,
        )
        head = users.get(sign_in) or User.objects.create_user(
            f"{code.lower()}@demo.example", full_name=f"Руководитель {form} «{name}»", is_demo=True
        )
        head.position = "Генеральный директор"
        head.save()
        world.signatories[code] = employ(head, code, Membership.Role.ADMINISTRATOR, True)
    employ(users["editor"], "UDACHAEN", Membership.Role.EDITOR, False)
    employ(users["viewer"], "UDACHAEN", Membership.Role.VIEWER, False)


def _register(world: World) -> None:
    now, actor = world.at(SINCE), world.staff[StaffRole.REGISTRAR]

    def register(code: str, holder: str, kind: GtpKind, details: gtp.GtpDetails) -> None:
        world.gtps[code] = gtp.register_gtp(
            code=code,
            kind=kind,
            holder=world.participants[holder],
            details=details,
            registered_on=EXPORTING_SINCE if kind is GtpKind.EXPORT else SINCE,
            basis=gtp.Basis(FIRST_LOAD),
            actor=actor,
            now=now,
        )

    for code, holder, name, station_type, region, zone, equipment, rows in GENERATORS:
        units = tuple(gtp.UnitDetails(unit, turbine, Decimal(mw)) for unit, turbine, mw in rows)
        kind = "block" if station_type in ("thermal", "nuclear") else ""
        details = gtp.GtpDetails(
            name=name,
            zone=zone,
            region=region,
            station=gtp.register_station(
                name=name, type=station_type, region=region, actor=actor, now=now
            ),
            equipment_type=equipment,
            operation="commissioned",
            installed_mw=Decimal(sum(mw for _, _, mw in rows)),
            units=units,
            gems=tuple(gtp.GemDetails((unit.name,), kind) for unit in units),
        )
        register(code, holder, GtpKind.GENERATION, details)
        rights.record_existing_right(
            gtp=world.gtps[code], starts_on=SINCE, basis=FIRST_LOAD, actor=actor, now=now
        )
    for code, holder, gtp_kind, name, region, zone in BUYERS:
        register(code, holder, gtp_kind, gtp.GtpDetails(name=name, zone=zone, region=region))
