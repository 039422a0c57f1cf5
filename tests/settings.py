import atexit
import os
import shutil
import tempfile

_folder = tempfile.mkdtemp(prefix="dispatchmatrix-tests-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
for _name in [name for name in os.environ if name.startswith("DISPATCHMATRIX_")]:
    del os.environ[_name]
os.environ["DISPATCHMATRIX_DATA"] = _folder
os.environ["DISPATCHMATRIX_HOSTS"] = "testserver"

from dispatchmatrix.settings import *  # noqa: E402, F403
from dispatchmatrix.settings import DATABASES  # noqa: E402

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
DATABASES["default"]["CONN_MAX_AGE"] = 0
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A file, since threads share an in-memory database's locks and could not race.
    DATABASES["default"]["TEST"] = {"NAME": os.path.join(_folder, "test.sqlite3")}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
# Otherwise each test client would list every static file before its first request.
WHITENOISE_AUTOREFRESH = True
