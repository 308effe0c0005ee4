# django-oauth-toolkit. Arguments: a folder for its database, its port, its public origin, and its clients as JSON.
import json
import sys

import django
from django.conf import settings
from jwcrypto.jwk import JWK

folder, port, origin, clients = sys.argv[1:]
PAGES = {
    "registration/login.html": '<form method="post">{% csrf_token %}{{ form }}<button>Log in</button></form>',
    "registration/logged_out.html": "Logged out",
}
settings.configure(
    SECRET_KEY="a secret of the tests",
    ALLOWED_HOSTS=[".localhost", "127.0.0.1"],
    SECURE_PROXY_SSL_HEADER=("HTTP_X_FORWARDED_PROTO", "https"),
    ROOT_URLCONF=__name__,
    USE_TZ=True,
    DEFAULT_AUTO_FIELD="django.db.models.AutoField",
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": f"{folder}/db.sqlite3"}},
    INSTALLED_APPS=["django.contrib.auth", "django.contrib.contenttypes", "django.contrib.sessions", "oauth2_provider"],
    MIDDLEWARE=[
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.middleware.csrf.CsrfViewMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
    ],
    LOGIN_REDIRECT_URL="/accounts/login/",
    TEMPLATES=[
        {
            "BACKEND": "django.template.backends.django.DjangoTemplates",
            "OPTIONS": {"loaders": [("django.template.loaders.locmem.Loader", PAGES), "django.template.loaders.app_directories.Loader"]},
        }
    ],
    OAUTH2_PROVIDER={
        "OIDC_ENABLED": True,
        "OIDC_ISS_ENDPOINT": f"{origin}/o",
        "OIDC_RSA_PRIVATE_KEY": JWK.generate(kty="RSA", size=2048).export_to_pem(True, None).decode(),
        "SCOPES": dict.fromkeys(["openid", "profile", "email"], ""),
        "OAUTH2_VALIDATOR_CLASS": f"{__name__}.WithProfile",
    },
)
django.setup()

from django.contrib.auth import get_user_model
from django.core.management import call_command
from django.db.backends.sqlite3.base import DatabaseWrapper
from django.http import HttpResponse
from django.urls import include, path
from oauth2_provider.models import get_application_model
from oauth2_provider.oauth2_validators import OAuth2Validator

# On SQLite, one of any two token requests at once would fail. This has it wait, as transaction_mode does from Django 5.1.
DatabaseWrapper._start_transaction_under_autocommit = lambda self: self.cursor().execute("BEGIN IMMEDIATE")


class WithProfile(OAuth2Validator):
    def get_additional_claims(self, request):
        return {"name": request.user.first_name, "email": request.user.email}


def anonymous_session(request):
    request.session["cart"] = []
    return HttpResponse("Started")


def rename_ada(request):
    get_user_model().objects.filter(username="ada").update(first_name=request.GET["name"])
    return HttpResponse("Renamed")


urlpatterns = [
    path("accounts/", include("django.contrib.auth.urls")),
    path("o/", include("oauth2_provider.urls")),
    path("rename-ada/", rename_ada),
    path("anonymous-session/", anonymous_session),
]

call_command("migrate", verbosity=0)
for name in ("ada", "bob"):
    get_user_model().objects.create_user(name, f"{name}@example.com", f"{name}-password", first_name=name.title())
for client in json.loads(clients):
    get_application_model().objects.create(
        client_id=client["client_id"],
        client_secret=client["client_secret"],
        redirect_uris=client["redirect_uris"][0],
        client_type="confidential",
        authorization_grant_type="authorization-code",
        algorithm="RS256",
        skip_authorization=True,
    )
call_command("runserver", f"127.0.0.1:{port}", use_reloader=False)
