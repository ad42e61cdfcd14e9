"""Django's settings. Everything that an office changes comes from the environment."""

from datetime import timedelta
from pathlib import Path
from urllib.parse import urlsplit

from csp.constants import NONE, SELF
from environ import Env

from cohorta import environment as env
from cohorta.data_folder import compiled_translations, data_folder, secret_key
from office import languages

DATA_FOLDER = data_folder()
# For the copies that are made before an upgrade or a restore.
BACKUP_FOLDER = Path(env.text("COHORTA_BACKUP_FOLDER", "") or DATA_FOLDER / "backups").expanduser()

SECRET_KEY = env.text("COHORTA_SECRET_KEY", "") or secret_key(DATA_FOLDER)
DEBUG = False

# The address that people type. With https, the site expects a proxy that ends TLS.
SITE_URL = env.text("COHORTA_URL", "").rstrip("/")
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *env.words("COHORTA_HOSTS", [])]
if SITE_URL:
    ALLOWED_HOSTS.append(urlsplit(SITE_URL).hostname or SITE_URL)
    CSRF_TRUSTED_ORIGINS = [SITE_URL]
if SITE_URL.startswith("https://"):
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = [r"^(health|ready)/$"]  # monitors ask the server itself
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
TRUSTED_PROXIES = env.networks("COHORTA_TRUSTED_PROXIES", [])

INSTALLED_APPS = [
    "api",
    "frontend",
    "publications",
    "projections",
    "censuses",
    "office",
    "django.contrib.admin.apps.SimpleAdminConfig",  # urls.py loads it, so no worker has to
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "drf_spectacular_sidecar",
]
MIDDLEWARE = [
    "cohorta.middleware.client_address",
    "cohorta.request_log.middleware",
    "api.errors.always_json",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "frontend.submissions.OnceOnlyMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "frontend.middleware.RefusalMiddleware",
    "axes.middleware.AxesMiddleware",
    "cohorta.middleware.panics",
]
CSRF_FAILURE_VIEW = "frontend.middleware.expired_form"
ROOT_URLCONF = "cohorta.urls"
WSGI_APPLICATION = "cohorta.wsgi.application"
FORM_RENDERER = "frontend.form_rendering.Renderer"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["django.templatetags.i18n", "django.templatetags.static", "frontend.tags"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]

DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
if _database := env.text("DATABASE_URL", ""):
    DATABASES = {"default": Env.db_url_config(_database)}
else:
    DATABASES = {
        "default": {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_FOLDER / "cohorta.sqlite3"}
    }
DATABASES["default"].update(CONN_MAX_AGE=60, CONN_HEALTH_CHECKS=True)
if "sqlite" in DATABASES["default"]["ENGINE"]:
    DATABASES["default"]["ENGINE"] = "office.sqlite"
    # A transaction takes the write lock as it starts, so it waits its turn instead of failing.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 60,
        # Otherwise the log stays as large as the largest run ever saved.
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA journal_size_limit=67108864",
    }
else:
    DATABASES["default"]["OPTIONS"] = {
        "connect_timeout": 10,
        # A machine that vanishes in a transaction would keep its locks for two hours.
        "options": "-c tcp_keepalives_idle=30 -c tcp_keepalives_interval=5",
        "keepalives_idle": 30,
        **DATABASES["default"].get("OPTIONS", {}),
    }

REDIS_URL = env.text("REDIS_URL", "")
# A running job whose worker has been silent for this long is given to another.
JOB_SILENCE_SECONDS = env.number("COHORTA_JOB_SILENCE_SECONDS", 30)
# How long a draft's run outlives a later one of its scenario. Zero keeps them all.
KEEP_DRAFT_DAYS = env.whole("COHORTA_KEEP_DRAFT_DAYS", 90)

VIEWERS_SEE_REASONS = env.flag("COHORTA_VIEWERS_SEE_REASONS", True)  # for overrides
OFFICE_NAME = env.text("COHORTA_OFFICE", "Cohorta")  # the publisher in citations
SELF_APPROVAL = env.flag("COHORTA_SELF_APPROVAL", False)  # for a one-person office

EMAIL_ENABLED = bool(_mail_server := env.text("EMAIL_URL", ""))
if EMAIL_ENABLED:
    vars().update(Env.email_url_config(_mail_server))
EMAIL_TIMEOUT = 10
DEFAULT_FROM_EMAIL = (
    env.text("COHORTA_EMAIL_FROM", "")
    or f"cohorta@{ALLOWED_HOSTS[-1] if SITE_URL else 'localhost'}"
)

AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
PASSWORD_RESET_TIMEOUT = 3 * 24 * 3600  # of invitations too
AXES_FAILURE_LIMIT = env.whole("COHORTA_LOGIN_ATTEMPTS", 5)
AXES_COOLOFF_TIME = timedelta(minutes=env.whole("COHORTA_LOCKOUT_MINUTES", 15))
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]  # a whole office may share one address
AXES_LOCKOUT_CALLABLE = "frontend.accounts.logins.locked_out"
AXES_WHITELIST_CALLABLE = "frontend.accounts.logins.has_no_password"
AXES_RESET_ON_SUCCESS = AXES_DISABLE_ACCESS_LOG = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = AXES_ENABLE_ADMIN = AXES_VERBOSE = False

OIDC_ISSUER = env.text("COHORTA_OIDC_ISSUER", "")
OIDC_NAME = env.text("COHORTA_OIDC_NAME", "")
OIDC_RP_CLIENT_ID = env.text("COHORTA_OIDC_CLIENT_ID", "")
OIDC_RP_CLIENT_SECRET = env.text("COHORTA_OIDC_CLIENT_SECRET", "")
OIDC_ALGORITHM = env.text("COHORTA_OIDC_ALGORITHM", "")
OIDC_TRUST_EMAIL = env.flag("COHORTA_OIDC_TRUST_EMAIL", False)
OIDC_USE_PKCE = True
OIDC_TIMEOUT = 10
if OIDC_ISSUER:
    AUTHENTICATION_BACKENDS.append("office.single_sign_on.Backend")

LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "login"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [SELF],
        "script-src": [SELF],
        "style-src": [SELF],
        "img-src": [SELF, "data:"],
        "object-src": [NONE],
        "base-uri": [NONE],
        "frame-ancestors": [NONE],
    }
}

API_RATE = env.whole("COHORTA_API_RATE", 600)  # requests a minute, for a token or a new key
API_PUBLIC_RATE = env.whole("COHORTA_API_PUBLIC_RATE", 600)  # for each address without a key
SDMX_AGENCY = env.sdmx_agency("COHORTA_SDMX_AGENCY", "COHORTA")
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "api.keys.authentication.KeyAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_SCHEMA_CLASS": "api.openapi.RouteSchema",
    "EXCEPTION_HANDLER": "api.errors.handle",
    # HTTPS means a proxy. Until it is named as trusted, only the rate limits take its word.
    "NUM_PROXIES": 1 if SITE_URL.startswith("https://") and not TRUSTED_PROXIES else 0,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Cohorta",
    "VERSION": "1",
    "OAS_VERSION": "3.1.0",
    "COMPONENT_SPLIT_REQUEST": True,
    "COMPONENT_SPLIT_PATCH": False,
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    "SORT_OPERATIONS": False,
    "SORT_OPERATION_PARAMETERS": False,
    "POSTPROCESSING_HOOKS": ["api.openapi.complete"],
}

LANGUAGE_CODE = languages.site_tag(languages.language(env.text("COHORTA_LANGUAGE", "es")).code)
LANGUAGES = [(languages.site_tag(code), name) for code, (name, *_) in languages.LANGUAGES.items()]
LOCALE_PATHS = [compiled_translations(DATA_FOLDER)]
TIME_ZONE = env.text("COHORTA_TIME_ZONE", "UTC")

STATIC_URL = "static/"
WHITENOISE_USE_FINDERS = True  # served from the packages, with no collecting step

_LOG_LINE = "%(asctime)s %(levelname)s %(name)s %(message)s"
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {"format": _LOG_LINE},
        "json": {"()": "pythonjsonlogger.json.JsonFormatter", "format": _LOG_LINE},
    },
    "handlers": {
        "console": {
            "class": "logging.StreamHandler",
            "formatter": "json" if env.text("COHORTA_LOG_FORMAT", "") == "json" else "plain",
        }
    },
    "root": {"handlers": ["console"], "level": env.text("COHORTA_LOG_LEVEL", "WARNING")},
    "loggers": {
        "waitress.queue": {"level": "ERROR"},
        "django.request": {"level": "ERROR"},
        "celery": {"level": "WARNING"},
    },
}
