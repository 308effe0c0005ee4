# A site on django-allauth's Keycloak provider. Arguments: a folder for its database, its port, the provider's issuer.
import sys

import django
from django.conf import settings

folder, port, issuer = sys.argv[1:]
settings.configure(
    SECRET_KEY="a secret of the tests",
    ALLOWED_HOSTS=["127.0.0.1"],
    ROOT_URLCONF=__name__,
    SITE_ID=1,
    LOGIN_REDIRECT_URL="/",
    ACCOUNT_EMAIL_VERIFICATION="none",
    DEFAULT_AUTO_FIELD="django.db.models.AutoField",
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": f"{folder}/db.sqlite3"}},
    INSTALLED_APPS=[f"django.contrib.{name}" for name in ("auth", "contenttypes", "sessions", "messages", "sites")]
    + ["allauth", "allauth.account", "allauth.socialaccount", "allauth.socialaccount.providers.keycloak"],
    MIDDLEWARE=[
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.middleware.csrf.CsrfViewMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
        "django.contrib.messages.middleware.MessageMiddleware",
    ],
    TEMPLATES=[{"BACKEND": "django.template.backends.django.DjangoTemplates", "APP_DIRS": True}],
    AUTHENTICATION_BACKENDS=["allauth.account.auth_backends.AuthenticationBackend"],
    SOCIALACCOUNT_PROVIDERS={
        "keycloak": {
            "KEYCLOAK_URL": issuer,
            "KEYCLOAK_REALM": "main",
            "SCOPE": ["openid", "profile", "email"],
            "APP": {"client_id": "shop", "secret": "secret"},
        }
    },
)
django.setup()

from django.core.management import call_command
from django.http import HttpResponse
from django.template import RequestContext, Template
from django.urls import include, path

PAGE = """{% load socialaccount %}<!doctype html>
{% if request.user.is_authenticated %}<p id="user">{{ request.user.email }}</p>{% else %}
<script async src="{{ issuer }}/button/embed.js"></script>
<form method="post" action="{% provider_login_url 'keycloak' %}">{% csrf_token %}
<fedcm-button client-id="shop" hand-off><button>Sign in</button></fedcm-button></form>{% endif %}"""


def home(request):
    return HttpResponse(Template(PAGE).render(RequestContext(request, {"issuer": issuer, "request": request})))


urlpatterns = [path("", home), path("accounts/", include("allauth.urls"))]

call_command("migrate", verbosity=0)
call_command("runserver", f"127.0.0.1:{port}", use_reloader=False)
