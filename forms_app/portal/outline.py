"""A draft as a list of tasks, and the page on which each finding or comment is put right."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from django.urls import reverse

from core.text import plural
from forms_app.portal.controls import Remark, anchor
from forms_app.rules import Finding, label_for, parse_package
from forms_app.rules.composition import allows_form_5
from forms_app.rules.package import Form5, Form13Zh, Group
from forms_app.rules.paths import field_at, follow, steps, value_at
from forms_app.rules.values import is_empty
from registry.rules.vocabulary import EquipmentType

MAIN, ATTACHMENTS, TASK_LIST = "form_3b1", "attachments", ""
_ELSEWHERE = {
    "passport_missing": ATTACHMENTS,
    "form_5_missing": TASK_LIST,
    "form_13zh_missing": TASK_LIST,
}


@dataclass(frozen=True)
class Task:
    page: str
    title: str
    about: str
    url: str
    status: str
    tone: str
    comments: int


@dataclass(frozen=True)
class Block:
    """The tasks under one heading: form 3Б1, one ГТП's forms, or the attachments."""

    title: str
    tasks: Sequence[Task]
    group: Group | None = None
    remarks: Sequence[Remark] = ()
    may_add_form_5: bool = False
    has_form_5: bool = False
    lacks_form_13zh: bool = False


def page_of(path: str) -> str:
    match steps(path):
        case ("forms_5" | "forms_13zh" as forms, int(index), *_):
            return f"{forms}[{index}]"
        case ("attachments", *_):
            return ATTACHMENTS
    return MAIN


def page_url(pk: int, page: str) -> str:
    match steps(page):
        case (str(forms), int(index)):
            return reverse(f"applications:{forms.replace('forms', 'form')}", args=[pk, index + 1])
    return reverse(f"applications:{page or 'detail'}", args=[pk])


class Outline:
    def __init__(
        self,
        pk: int,
        data: object,
        findings: Sequence[Finding],
        comments: Iterable[tuple[str, str]] = (),
        commented: object = None,
    ) -> None:
        """`comments` are paths with texts. The paths lead into the package `commented`."""
        self.pk, self.data, self.package = pk, data, parse_package(data)
        in_error = {finding.path for finding in findings if finding.is_error}
        self._remarks: dict[str, list[Remark]] = {}
        self.findings = [self._finding(f) for f in findings if not _is_carried_gap(f, in_error)]
        self.comments = [self._comment(path, text, commented) for path, text in comments]
        self.blocks = list(self._blocks())
        self.tasks = [task for block in self.blocks for task in block.tasks]

    @property
    def errors(self) -> list[Remark]:
        return [remark for remark in self.findings if remark.tone == "error"]

    @property
    def warnings(self) -> list[Remark]:
        return [remark for remark in self.findings if remark.tone == "warning"]

    def remarks_on(self, page: str) -> list[Remark]:
        return self._remarks.get(page, [])

    def url_after(self, page: str) -> str:
        pages = [task.page for task in self.tasks]
        later = self.tasks[pages.index(page) + 1 :] if page in pages else self.tasks[1:]
        return later[0].url if later else reverse("applications:check", args=[self.pk])

    def _finding(self, finding: Finding) -> Remark:
        page = _ELSEWHERE.get(finding.code, page_of(finding.path))
        is_gap = field_at(finding.path) is not None and is_empty(value_at(self.data, finding.path))
        is_pending = is_gap or finding.code in _ELSEWHERE
        return self._place(page, finding.path, finding.severity, finding.message, is_pending)

    def _comment(self, path: str, text: str, commented: object) -> Remark:
        if moved := follow(path, commented, self.data):
            return self._place(page_of(moved), moved, "comment", text)
        label = f"{label_for(path)} (удалено из заявления)"
        return Remark(path, "comment", text, page_url(self.pk, TASK_LIST), label)

    def _place(self, page: str, path: str, tone: str, text: str, pending: bool = False) -> Remark:
        url = page_url(self.pk, page)
        if page not in (ATTACHMENTS, TASK_LIST):
            url += f"?check=1#{anchor(path)}"
        remark = Remark(path, str(tone), text, url, label_for(path), pending)
        self._remarks.setdefault(page, []).append(remark)
        return remark

    def _blocks(self) -> Iterator[Block]:
        package = self.package
        yield Block("Заявление", [self._task(MAIN, "Форма 3Б1", "Заявитель, станция и ГТП")])
        for group in package.named_groups.values():
            forms = [form for form in package.forms_13zh if package.group_of(form) is group]
            gems = package.forms_5_of(group)
            yield Block(
                f"ГТП «{group.name}»",
                [*map(self._form_task, forms), *map(self._form_task, gems)],
                group,
                [r for r in self.remarks_on(TASK_LIST) if r.path == group.path],
                may_add_form_5=allows_form_5(package, group),
                has_form_5=bool(gems),
                lacks_form_13zh=group.equipment_type is EquipmentType.SNGO and not forms,
            )
        every: tuple[Form5 | Form13Zh, ...] = (*package.forms_13zh, *package.forms_5)
        if strays := [form for form in every if package.group_of(form) is None]:
            yield Block("Формы без ГТП", [self._form_task(form) for form in strays])
        count = len(package.attachments)
        about = plural(count, "файл", "файла", "файлов") if count else "Файлов нет"
        status = "" if count else "Необязательно"
        yield Block("Документы", [self._task(ATTACHMENTS, "Приложения", about, status)])

    def _form_task(self, form: Form5 | Form13Zh) -> Task:
        if isinstance(form, Form13Zh):
            return self._task(form.path, "Форма 13Ж", "Паспортные характеристики и ЕГО")
        group = self.package.group_of(form)
        gems = [gem.path for gem in self.package.forms_5_of(group)] if group else []
        title = f"Форма 5, ГЕМ №\u00a0{gems.index(form.path) + 1}" if gems[1:] else "Форма 5"
        units = f": {', '.join(form.units[:6])}" + "…" * (len(form.units) > 6) if form.units else ""
        return self._task(form.path, title, f"Регистрация ГЕМ{units}")

    def _task(self, page: str, title: str, about: str, when_sound: str = "") -> Task:
        remarks = self.remarks_on(page)
        errors = [remark for remark in remarks if remark.tone == "error"]
        if wrong := sum(not remark.is_pending for remark in errors):
            status, tone = plural(wrong, "ошибка", "ошибки", "ошибок"), "danger"
        elif errors:
            status, tone = "Нужно заполнить", "info"
        else:
            status, tone = (when_sound, "neutral") if when_sound else ("Готово", "success")
        comments = sum(remark.tone == "comment" for remark in remarks)
        return Task(page, title, about, page_url(self.pk, page), status, tone, comments)


def _is_carried_gap(finding: Finding, in_error: set[str]) -> bool:
    """A blank that will fill itself once form 3Б1 is right, and that nobody is asked to type."""
    if finding.code != "required" or page_of(finding.path) == MAIN:
        return False
    key = steps(finding.path)[-1]
    if key == "total_mw":
        return any(path.startswith(MAIN) and path.endswith("capacity_mw") for path in in_error)
    return key in ("station_name", "region", "price_zone") and f"{MAIN}.{key}" in in_error
