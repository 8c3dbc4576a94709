"""What several endpoints take or give."""

from rest_framework import serializers as s

from forms_app.rules.findings import Severity
from orem.api.wire import Day, File, Input, Number, one_of


class Finding(s.Serializer):
    code = s.CharField(help_text="Тот же код, что выдаёт orem check")
    severity = one_of(Severity)
    path = s.CharField(help_text="Поле пакета, ключ запроса или место в файле")
    message = s.CharField()
    clause = s.CharField(help_text="Основание")
    sheet = s.CharField(required=False, help_text="Лист, если проверялась таблица")
    cell = s.CharField(required=False, help_text="Ячейка, если проверялась таблица")


class Report(s.Serializer):
    valid = s.BooleanField(help_text="Ошибок нет; предупреждения не мешают подаче")
    findings = Finding(many=True)


class Error(s.Serializer):
    error = s.CharField(help_text="Причина, для человека")
    code = s.CharField(help_text="Причина, для программы")
    findings = Finding(many=True)


class FileUpload(Input):
    file = File(help_text="Файл с исходными данными")


class Version(Input):
    version = Number(help_text="Версия черновика, которую вы прочитали")


class AsOf(Input):
    on = Day(required=False, help_text="На какую дату; по умолчанию — сегодня по Москве")
