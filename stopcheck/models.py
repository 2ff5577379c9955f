from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from agency.models.singleton import Singleton


class Account(models.Model):
    """What Stopcheck knows of a user beyond Django's own fields. A user without a row has the defaults."""

    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, primary_key=True, related_name="account")
    must_change_password = models.BooleanField(default=False)  # someone else has seen the present one
    language = models.CharField(_("language"), max_length=10, blank=True)  # empty follows the browser
    totp_secret = models.CharField(max_length=64, blank=True)  # empty without a second factor
    totp_last_step = models.BigIntegerField(default=0)  # of the last code accepted, so that none works twice

    def __str__(self) -> str:
        return self.user.get_username()


class SiteSettings(Singleton):
    second_factor_roles = models.JSONField(_("roles that need a second factor"), default=list, blank=True)
    checklist_hidden = models.BooleanField(default=False)

    def __str__(self) -> str:
        return str(_("Sign-in rules"))


class Token(models.Model):
    """Lets a program use the API as its user. Only a hash is kept, so a copy of the database opens nothing."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="tokens")
    name = models.CharField(_("name"), max_length=100)
    sha256 = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(auto_now_add=True)
    last_used_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name


class SecretKey(models.Model):
    """The key that all machines sign with, unless STOPCHECK_SECRET_KEY gives one. Backups leave it out."""

    value = models.TextField()

    def __str__(self) -> str:
        return "secret key"


class RollCall(models.Model):
    """When a queue's workers last answered the scheduler."""

    queue = models.CharField(max_length=40, primary_key=True)
    answered_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.queue


class OpenAlert(models.Model):
    """Trouble that is going on. Its row sees to it that planners get one email about it, and no more."""

    key = models.CharField(max_length=100, primary_key=True)
    noticed_at = models.DateTimeField()
    mailed_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return self.key
