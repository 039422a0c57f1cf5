import pytest

from tests.servers import Site

MAIL = {"URL": "https://matrix.example.org", "MAIL_FROM": "Matrix <matrix@example.org>"}


def ours(settings):
    return {n if n == "DATABASE_URL" else f"DISPATCHMATRIX_{n}": v for n, v in settings.items()}


@pytest.mark.parametrize(
    ("name", "value", "others"),
    [
        ("DATABASE_URL", "mysql://user:hunter2@localhost/db", {}),
        ("DATABASE_URL", "postgres://user:hunter2/@localhost/db", {}),
        ("DATABASE_URL", "postgres://user:hunter2@localhost", {}),
        ("DATA", __file__, {}),
        ("URL", "matrix.example.org", {}),
        ("URL", "https://example.org/matrix", {}),
        ("URL", "https://user:hunter2@example.org", {}),
        ("URL", "http://example.org:99999", {}),
        ("URL", "", MAIL | {"MAIL_URL": "smtp://localhost"}),
        ("HOSTS", "*", {}),
        ("SECRET_KEY", "hunter2", {}),
        ("MAIL_URL", "imap://user:hunter2@localhost", MAIL),
        ("MAIL_FROM", "nobody", MAIL | {"MAIL_URL": "smtp://localhost"}),
        ("OUTAGE_SECONDS", "12h", {}),
        ("CACHE_MB", "0", {}),
        ("PROXIES", "-1", {}),
        ("LOG_FORMAT", "xml", {}),
        ("LOG_LEVEL", "loud", {}),
        ("LOG_REQUESTS", "maybe", {}),
        ("OUTAGE_SECOND", "60", {}),
        ("ALLOWED_HOSTS", "example.org", {}),
    ],
)
def test_a_malformed_setting_stops_start_up_by_name(sites, name, value, others):
    done = sites.empty(**ours(others | {name: value})).run("load_demo", check=False)
    assert done.returncode == 1
    assert done.stderr.startswith(*ours({name: value}))
    assert done.stderr.count("\n") == 1
    assert "hunter2" not in done.stderr


def test_a_platforms_own_variables_are_left_alone(sites):
    sites.empty(**ours({"PORT": "tcp://127.0.0.1:80", "SERVICE_HOST": "127.0.0.1"})).run("check")


def test_behind_tls_the_deployment_check_is_clean(sites):
    site = sites.empty(Site, DJANGO_SETTINGS_MODULE="dispatchmatrix.settings", **ours(MAIL))
    assert "no issues (0 silenced)" in site.run("check", "--deploy").stdout


def test_each_site_makes_its_own_private_key_and_keeps_it(sites):
    ask = "from django.conf import settings as s; print(s.DEBUG, s.SECRET_KEY)"
    one, other = sites.empty(), sites.empty()
    debug, key = one.python(ask).split()
    assert (debug, len(key) >= 50) == ("False", True)
    assert one.python(ask).split()[1] == key != other.python(ask).split()[1]
    assert (one.folder / "secret-key").stat().st_mode & 0o777 == 0o600


def test_the_mail_url_becomes_djangos_settings(sites):
    site = sites.empty(**ours(MAIL | {"MAIL_URL": "smtp+tls://a%40b:p%2Fw@localhost"}))
    names = "HOST PORT HOST_USER HOST_PASSWORD USE_TLS USE_SSL TIMEOUT".split()  # noqa: SIM905
    ask = f"print(s.MAIL_CONFIGURED, *(getattr(s, 'EMAIL_' + name) for name in {names}))"
    printed = site.python(f"from django.conf import settings\nglobal s; s = settings\n{ask}")
    assert printed == "True localhost 587 a@b p/w True False 10\n"


def test_every_setting_is_in_the_operators_page():
    from dispatchmatrix import environment

    page = (environment.RESOURCES / "docs/operating.md").read_text("utf-8")
    assert [name for name in environment.NAMES if f"| `DISPATCHMATRIX_{name}` |" not in page] == []
