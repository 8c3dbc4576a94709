"""Settings for what an installation stands on: its address, database, broker and storage."""

from importlib.util import find_spec
from ipaddress import ip_address
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult

import dj_database_url

from orem import environment as env

SQLITE_FILE = "orem.sqlite3"


def site() -> SplitResult:
    example = "https://orem.example.ru"
    address = env.url("OREM_SITE_URL", ("http", "https"), example, "http://127.0.0.1:8000")
    if not address or address.path.strip("/") or address.query or address.username:
        raise env.wrong("OREM_SITE_URL", f"нужен адрес без пути и пароля, вида {example}")
    return address


def trusted_proxy(default: str) -> str:
    proxy = env.text("OREM_TRUSTED_PROXY", default)
    try:
        return proxy if proxy in ("", "*") else str(ip_address(proxy))
    except ValueError:
        cause = f"нужен один IP-адрес или *, а указано «{proxy}»"
        raise env.wrong("OREM_TRUSTED_PROXY", cause) from None


def database(data_dir: Path) -> dict[str, Any]:
    example = "postgres://имя:пароль@сервер:5432/база"
    if not env.url("OREM_DATABASE_URL", ("postgres", "postgresql"), example):
        return {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": data_dir / SQLITE_FILE,
            "OPTIONS": {
                # A deferred transaction that later writes fails at once instead of waiting.
                "transaction_mode": "IMMEDIATE",
                "timeout": 60,
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA cache_size=-65536",
            },
        }
    address = env.text("OREM_DATABASE_URL")
    config = dict[str, Any](
        dj_database_url.parse(address, conn_max_age=60, conn_health_checks=True)
    )
    if not config["NAME"]:
        raise env.wrong("OREM_DATABASE_URL", f"не указана база. Нужен адрес вида {example}")
    # Left to the system's defaults, a vanished server holds a request for hours.
    patience = {"connect_timeout": 5, "keepalives_idle": 30, "keepalives_interval": 5}
    return config | {"OPTIONS": patience | config.get("OPTIONS", {})}


def broker() -> tuple[str, dict[str, Any]]:
    """Its address and its transport's options."""
    example = "redis://:пароль@сервер:6379/0"
    if not (address := env.url("OREM_BROKER_URL", ("redis", "rediss"), example)):
        return "memory://localhost", {"polling_interval": 0.1}
    if not (address.path.lstrip("/") or "0").isdecimal():
        raise env.wrong("OREM_BROKER_URL", f"база Redis задаётся номером: {example}")
    return address.geturl(), {"socket_connect_timeout": 1, "socket_timeout": 2, "max_retries": 0}


def storage() -> dict[str, Any]:
    address = env.url("OREM_S3_URL", ("https", "http"), "https://s3.example.ru/корзина")
    keys = {name: env.text(name) for name in ("OREM_S3_ACCESS_KEY", "OREM_S3_SECRET_KEY")}
    region = env.text("OREM_S3_REGION", "us-east-1")
    if not address:
        return {"BACKEND": "documents.storage.DurableStorage"}
    bucket, _, prefix = address.path.strip("/").partition("/")
    if not bucket:
        raise env.wrong("OREM_S3_URL", "после адреса сервера укажите корзину")
    for name, key in keys.items():
        if not key:  # or boto3 would go looking for credentials of its own
            raise env.wrong(name, "без неё хранилище из OREM_S3_URL недоступно")
    if not (find_spec("storages") and find_spec("boto3")):
        raise env.wrong("OREM_S3_URL", "для S3 установите orem с дополнением [s3]")
    from botocore.config import Config

    client = Config(
        connect_timeout=3,
        read_timeout=30,
        retries={"total_max_attempts": 2},
        # What S3-compatible servers understand, unlike the newest habits of S3 itself.
        s3={"addressing_style": "path"},
        request_checksum_calculation="when_required",
    )
    options = {
        "endpoint_url": f"{address.scheme}://{address.netloc}",
        "bucket_name": bucket,
        "location": prefix,
        "region_name": region,
        "access_key": keys["OREM_S3_ACCESS_KEY"],
        "secret_key": keys["OREM_S3_SECRET_KEY"],
        "file_overwrite": False,
        "client_config": client,
    }
    return {"BACKEND": "storages.backends.s3.S3Storage", "OPTIONS": options}
