"""`orem demo`"""

import os

from orem.cli import serve
from orem.demo.accounts import PASSWORD, SIGN_INS


def main(arguments: list[str]) -> int:
    os.environ["OREM_DEMO"] = "1"
    return serve.run("orem demo", "Сервер с демонстрационными данными.", arguments, _load_once)


def _load_once() -> str:
    from django.utils import timezone

    from orem.demo import loading

    if not loading.is_loaded():
        print("Готовлю демонстрационные данные…", flush=True)
        loading.load(timezone.now())
    lines = (f"  {sign_in.email:28}{sign_in.title}" for sign_in in SIGN_INS)
    return "\n".join((f"\nУчётные записи, пароль у всех {PASSWORD}:", *lines))
