"""Settings. An installation changes them through the OREM_* variables in docs/deployment.md."""

from importlib.resources import files
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import django_stubs_ext

from orem import backends
from orem import environment as env

django_stubs_ext.monkeypatch()

_PACKAGE = Path(__file__).resolve().parent
# A checkout keeps templates/ and static/ at its top; a wheel carries them inside this package.
ASSETS_DIR = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent
DATA_DIR = env.prepare_data_dir()

# The product

DEMO = env.flag("OREM_DEMO")
_site = backends.site()
SITE_URL = f"{_site.scheme}://{_site.netloc}"
OPERATOR_NAME = env.text(
    "OREM_OPERATOR_NAME", "Демонстрационный оператор" if DEMO else "Коммерческий оператор"
)
REVIEW_WORKING_DAYS = env.number("OREM_REVIEW_WORKING_DAYS", 10, most=365)
SNGO_EDITION_FROM = env.day("OREM_SNGO_EDITION_FROM", "2025-05-23")
REPORT_HOUR = env.number("OREM_REPORT_HOUR", 16, least=0, most=23)
MARKET_COUNCIL_EMAIL = env.text("OREM_MARKET_COUNCIL_EMAIL", "council@demo.example" if DEMO else "")
REQUIRE_CERTIFICATE = env.flag("OREM_REQUIRE_CERTIFICATE")
REQUIRE_STAFF_SECOND_FACTOR = not DEMO
KEY_SECRET = env.secret("OREM_KEY_SECRET")

# Django

DEBUG = False
SECRET_KEY = env.secret("OREM_SECRET_KEY")
ROOT_URLCONF = "orem.urls"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
LANGUAGE_CODE = "ru"
TIME_ZONE = "Europe/Moscow"
USE_TZ = True
FORMAT_MODULE_PATH = "orem.formats"

INSTALLED_APPS = [
    # Their order here is their order on the staff desk.
    "forms_app",
    "registry",
    "settlements",
    "settlements.reconciliation",
    "settlements.ledger",
    "settlements.hourly",
    "core.imports",
    "documents",
    "core",
    "orem.operations",
    "orem.api",
    "orem.apps.DeskConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "django_htmx",
    "rest_framework",
    "drf_spectacular",
    "allauth",
    "allauth.account",
    "allauth.mfa",
]

MIDDLEWARE = [
    "orem.operations.probes.answer_first",
    "orem.logs.log_requests",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "orem.accounts.AccountPolicyMiddleware",
    "orem.addresses.refuse_nul",
]

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "orem.views.installation",
            ],
            "builtins": ["core.templatetags.ui", "django.templatetags.static"],
        },
    }
]
FORM_RENDERER = "core.forms.Renderer"

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS_DIR / "static", ("fonts", str(files("font_source_sans_pro") / "files"))]
WHITENOISE_USE_FINDERS = True  # served from the package, so there is no collectstatic step

# Data

DATABASES: dict[str, Any] = {"default": backends.database(DATA_DIR)}
MEDIA_ROOT = DATA_DIR / "files"
STORAGES: dict[str, Any] = {
    "default": backends.storage(),
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000  # a form 13Ж may have hundreds of units

# Jobs

CELERY_BROKER_URL, CELERY_BROKER_TRANSPORT_OPTIONS = backends.broker()
EMBEDDED_WORKER = CELERY_BROKER_URL.startswith("memory:")
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_PUBLISH_RETRY = False  # the sweep re-sends, so a request never waits for the broker
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_PREFETCH_MULTIPLIER = 0 if EMBEDDED_WORKER else 1
JOB_TICK_SECONDS = env.number("OREM_JOB_TICK_SECONDS", 30, most=3600)
JOB_LEASE_SECONDS = env.number("OREM_JOB_LEASE_SECONDS", 90, most=3600)

# Rate limits and spent second-factor codes. Several processes share them through the database
# rather than through Redis, so that they hold, and the site works, while Redis is down.
_is_one_process = EMBEDDED_WORKER and "sqlite" in DATABASES["default"]["ENGINE"]
_cache = "locmem.LocMemCache" if _is_one_process else "db.DatabaseCache"
CACHES: dict[str, Any] = {
    "default": {
        "BACKEND": f"django.core.cache.backends.{_cache}",
        "LOCATION": "operations_cache",
        "OPTIONS": {"MAX_ENTRIES": 100_000},
    }
}

# E-mail

DEFAULT_FROM_EMAIL = env.text("OREM_EMAIL_FROM", "orem@localhost")
EMAIL_BACKEND = "core.mail.FolderBackend"
EMAIL_FILE_PATH = DATA_DIR / "mail"
if _smtp := env.url(
    "OREM_SMTP_URL", ("smtp", "smtps", "smtp+starttls"), "smtps://имя:пароль@сервер"
):
    EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    EMAIL_USE_SSL = _smtp.scheme == "smtps"
    EMAIL_USE_TLS = _smtp.scheme == "smtp+starttls"
    EMAIL_HOST = _smtp.hostname
    EMAIL_PORT = _smtp.port or (465 if EMAIL_USE_SSL else 587 if EMAIL_USE_TLS else 25)
    EMAIL_HOST_USER = unquote(_smtp.username or "")
    EMAIL_HOST_PASSWORD = unquote(_smtp.password or "")
    EMAIL_TIMEOUT = 20

# Accounts

AUTH_USER_MODEL = "core.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {
        "NAME": "django.contrib.auth.password_validation.MinimumLengthValidator",
        "OPTIONS": {"min_length": 10},
    },
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "home"
ACCOUNT_ADAPTER = "orem.accounts.AccountAdapter"
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_EMAIL_VERIFICATION = "none"  # a person's first password is set from a link sent by e-mail
ACCOUNT_EMAIL_SUBJECT_PREFIX = ""
ACCOUNT_FORMS = {"login": "orem.login_form.LoginForm"}
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_LOGOUT_REDIRECT_URL = "account_login"
ACCOUNT_SESSION_REMEMBER = True
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*"]
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
MFA_ALLOW_UNVERIFIED_EMAIL = True
MFA_TOTP_ISSUER = "ОРЭМ"
MFA_TOTP_TOLERANCE = 1

# API

API_RATE = env.number("OREM_API_RATE", 600)
API_HEAVY_RATE = env.number("OREM_API_HEAVY_RATE", 60)
REST_FRAMEWORK = {
    "DEFAULT_PARSER_CLASSES": ["orem.api.wire.ExactParser"],
    "DEFAULT_RENDERER_CLASSES": ["orem.api.wire.ExactRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "orem.api.wire.AlwaysJson",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "orem.api.errors.explain",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "ОРЭМ",
    "VERSION": "1",
    "COMPONENT_SPLIT_REQUEST": True,
    "SORT_OPERATIONS": False,
    # Without the default hook, closed lists stay beside their fields.
    "POSTPROCESSING_HOOKS": ["drf_spectacular.hooks.postprocess_schema_enum_id_removal"],
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
}

# Security

ALLOWED_HOSTS = [_site.hostname or "", "127.0.0.1", "localhost", "[::1]"]
CSRF_TRUSTED_ORIGINS = [SITE_URL]
_is_https = _site.scheme == "https"
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = _is_https
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = _is_https
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if _is_https else 0
# The server takes the client's address and scheme from this proxy's headers, and from no other's.
TRUSTED_PROXY = backends.trusted_proxy(default="127.0.0.1" if _is_https else "")
PROXY_COUNT = env.number("OREM_PROXY_COUNT", 1, most=9)
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:"],  # the second factor's QR code
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

_level = env.choice("OREM_LOG_LEVEL", "warning" if DEMO else "info", ("info", "warning", "error"))
LOGGING: dict[str, Any] = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "orem.logs.JsonFormatter"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "orem": {"level": _level.upper()},
        "core": {"level": _level.upper()},
        "django": {"level": "WARNING"},
        "django.request": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
}

env.refuse_misspelt()
