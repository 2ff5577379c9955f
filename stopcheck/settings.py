"""The one settings file. What differs between sites comes from the environment: see docs/configuration.md."""

import os
from datetime import timedelta
from pathlib import Path

import django_stubs_ext

from stopcheck import environment as env
from stopcheck.accounts.shared_key import shared_key
from stopcheck.home import prepare_home, secret_key

django_stubs_ext.monkeypatch()  # lets annotations such as ModelForm[Stop] run

_PACKAGE = Path(__file__).resolve().parent
# A checkout keeps templates and static files beside the package, and a wheel keeps them inside it.
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent

STOPCHECK_HOME = prepare_home(env.text("STOPCHECK_HOME"))
DEBUG = env.switch("STOPCHECK_DEBUG")

if not os.access(_PACKAGE, os.W_OK):
    # numba keeps compiled code beside the source where it can, so that all homes share it.
    os.environ.setdefault("NUMBA_CACHE_DIR", str(STOPCHECK_HOME / "compiled"))

INSTALLED_APPS = [
    "stopcheck",
    "contracts",
    "routing",
    "agency",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "leaflet",
    "rest_framework",
]
MIDDLEWARE = [
    "stopcheck.http.health.answer_healthz",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "stopcheck.http.middleware.protect_pages",
    "django.middleware.gzip.GZipMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "stopcheck.accounts.language.use_chosen_language",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "stopcheck.http.screening.screen_requests",
    "stopcheck.accounts.sessions.renew_sessions",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "stopcheck.accounts.first_steps.require_first_steps",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "stopcheck.http.middleware.cache_for_request",
    "stopcheck.http.middleware.use_feed_timezone",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "stopcheck.urls"
WSGI_APPLICATION = "stopcheck.wsgi.application"
WEB_PROCESSES = env.number("STOPCHECK_WEB_PROCESSES", 2)

# Storage

DATABASES = {"default": env.database(STOPCHECK_HOME)}
REDIS_URL = env.address("REDIS_URL", "redis", "rediss")
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
MEDIA_ROOT = STOPCHECK_HOME / "files"  # never served: the first release kept uploads there

SECRET_KEY = env.text("STOPCHECK_SECRET_KEY")
if not SECRET_KEY:
    SECRET_KEY = secret_key(STOPCHECK_HOME)
    if REDIS_URL and "postgresql" in DATABASES["default"]["ENGINE"]:  # other machines have homes of their own
        SECRET_KEY = shared_key(SECRET_KEY)

# Pages

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "agency.context_processors.site",
                "stopcheck.alerts.finding.banners",
                "stopcheck.first_day.checklist.menu_entry",
            ]
        },
    }
]
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000  # the sheet of a long stay at a busy stop has several for each run
STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS / "static"]
WHITENOISE_USE_FINDERS = True  # so that there is no collectstatic step
WHITENOISE_MAX_AGE = 0  # names hold no hash, so browsers must ask whether an upgrade changed a file

MAP_TILE_URL = env.text("TILE_URL", "https://tile.openstreetmap.org/{z}/{x}/{y}.png")
MAP_TILE_ATTRIBUTION = env.text(
    "TILE_ATTRIBUTION", '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors'
)

LANGUAGES = [("en-gb", "English"), ("it", "Italiano")]  # each in its own words
LANGUAGE_CODE = env.choice("STOPCHECK_LANGUAGE", [code for code, _name in LANGUAGES])
LOCALE_PATHS = [_ASSETS / "locale"]
FORMAT_MODULE_PATH = "stopcheck.formats"
TIME_ZONE = "UTC"  # pages switch to the zone of the current feed

# Signing in

LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "/"
LOGOUT_REDIRECT_URL = "login"
SESSION_COOKIE_NAME = "stopcheck_session"
SESSION_COOKIE_AGE = 14 * 24 * 3600  # since it was last renewed
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]  # an office shares one address
AXES_CLIENT_IP_CALLABLE = "stopcheck.http.middleware.client_network"
AXES_LOCKOUT_TEMPLATE = "registration/locked.html"
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False

_HOSTS, BEHIND_PROXY = env.words("STOPCHECK_HOSTS"), env.switch("STOPCHECK_HTTPS")
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", *_HOSTS]
if BEHIND_PROXY:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

# Mail

_MAIL = env.mail()
globals().update(_MAIL)
MAIL_IS_SET_UP = bool(_MAIL)
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = env.text("STOPCHECK_MAIL_FROM") or f"stopcheck@{_HOSTS[0] if _HOSTS else 'localhost'}"
SITE_URL = f"https://{_HOSTS[0]}" if _HOSTS and BEHIND_PROXY else ""  # for links in emails

# API

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "stopcheck.accounts.tokens.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["agency.core.roles.RolePermission"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": [
        "django_filters.rest_framework.DjangoFilterBackend",
        "rest_framework.filters.SearchFilter",
    ],
    "DEFAULT_PAGINATION_CLASS": "stopcheck.http.rest.Pages",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "DEFAULT_THROTTLE_CLASSES": ["stopcheck.http.throttling.SharedRateThrottle"],
    "DEFAULT_THROTTLE_RATES": {
        "user": f"{env.number('STOPCHECK_API_RATE', 1200)}/minute",
        "stranger": f"{env.number('STOPCHECK_ANONYMOUS_RATE', 600)}/minute",
        "sign-in": f"{env.number('STOPCHECK_SIGN_IN_RATE', 60)}/minute",
    },
    "EXCEPTION_HANDLER": "stopcheck.http.rest.handle_exception",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Stopcheck API",
    "DESCRIPTION": "Make a token on the API tokens page, and send it as the header `Authorization: Token YOUR-TOKEN`.",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_PERMISSIONS": ["rest_framework.permissions.IsAuthenticated"],
}

# The operator's data

FEED_URL = env.address("STOPCHECK_FEED_URL", "https", "http")
REALTIME_URLS = env.addresses("STOPCHECK_REALTIME_URL", "https", "http")
REALTIME_KEY = env.text("STOPCHECK_REALTIME_KEY")
REALTIME_KEY_NAME = env.text("STOPCHECK_REALTIME_KEY_NAME") or "Authorization"
REALTIME_SECONDS = env.number("STOPCHECK_REALTIME_SECONDS", 30)

# Background jobs

JOB_TIME_LIMIT = 60 * env.number("STOPCHECK_JOB_MINUTES", 120)
SWEEP_SECONDS = env.number("STOPCHECK_SWEEP_SECONDS", 30)
ALIVE_FILE = env.text("STOPCHECK_ALIVE_FILE")
CALIBRATION_DAYS = env.number("STOPCHECK_CALIBRATION_DAYS", 5)

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "{asctime} UTC {levelname} {name}: {message}", "style": "{"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "INFO" if DEBUG else "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "INFO" if DEBUG else "ERROR"},
        "axes": {"level": "ERROR"},
    },
}
