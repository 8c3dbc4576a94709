from django import forms

from core.files import MEGABYTE
from core.forms import UploadField


class VerifyForm(forms.Form):
    file = UploadField(
        label="Документ или архив выгрузки", help_text="PDF, ZIP или любой другой файл до 100 МБ."
    )
    signature = UploadField(
        label="Файл подписи, если он есть",
        help_text="Обычно .sig или .p7s. У подписанного PDF и у архива выгрузки подпись внутри.",
        required=False,
    )


class TrustForm(forms.Form):
    file = UploadField(
        label="Сертификаты центров или списки отзыва",
        help_text="Файл .cer, .crt, .crl, .p7b или .pem. Перед загрузкой корневого сертификата "
        "сверьте его отпечаток с тем, который публикует центр.",
    )


class KeyForm(forms.Form):
    upload = UploadField(
        label="Закрытый ключ",
        help_text="PKCS #12 (.pfx, .p12) или PEM. Ключ RSA или ECDSA заменит основной, "
        "а ключ ГОСТ Р 34.10-2012 будет ставить вторую, отсоединённую подпись.",
        limit=MEGABYTE,
    )
    certificates = UploadField(
        label="Сертификат, если его нет в файле ключа", limit=MEGABYTE, required=False
    )
    password = forms.CharField(
        label="Пароль ключа, если он есть",
        widget=forms.PasswordInput(attrs={"autocomplete": "off"}),
        required=False,
        strip=False,
        max_length=500,
    )


class ReasonForm(forms.Form):
    reason = forms.CharField(label="Причина", max_length=1000)
