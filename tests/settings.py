"""The product's settings on a scratch folder. OREM_DATABASE_URL moves the tests to PostgreSQL."""

import atexit
import os
import shutil
import tempfile

os.environ["OREM_DATA_DIR"] = _scratch = tempfile.mkdtemp(prefix="orem-tests-")
os.environ["OREM_LOG_LEVEL"] = "warning"
atexit.register(shutil.rmtree, _scratch, ignore_errors=True)

from orem.settings import *  # noqa: E402, F403
from orem.settings import CACHES, DATA_DIR, DATABASES  # noqa: E402

if "sqlite" in DATABASES["default"]["ENGINE"]:
    # A file, so that threads and the live server get real connections and real locking.
    DATABASES["default"]["TEST"] = {"NAME": str(DATA_DIR / "test.sqlite3")}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
else:
    DATABASES["default"]["TEST"] = {"NAME": f"test_orem_{os.getpid()}"}
    DATABASES["default"]["CONN_MAX_AGE"] = 0

CACHES["default"]["BACKEND"] = "django.core.cache.backends.locmem.LocMemCache"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
REQUIRE_STAFF_SECOND_FACTOR = False
CELERY_TASK_ALWAYS_EAGER = True
WHITENOISE_AUTOREFRESH = True  # or each test's client would index every static file again
