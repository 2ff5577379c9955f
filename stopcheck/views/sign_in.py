"""Signing in, and where each role starts."""

from django.contrib.auth import views as auth
from django.urls import reverse

from agency.core.roles import Role, roles_of

# The first of a user's roles decides.
_FIRST_PAGES = {
    Role.ADMINISTRATOR: "home",
    Role.PLANNER: "home",
    Role.MANAGER: "contract",
    Role.COMPLAINTS: "complaints",
    Role.CONTROLLER: "street",
}


class SignIn(auth.LoginView):
    redirect_authenticated_user = True

    def get_success_url(self) -> str:
        """The page that was asked for, unless that was only the site's address."""
        asked = self.get_redirect_url()
        if asked and asked != reverse("home"):
            return asked
        roles = roles_of(self.request.user)
        return reverse(next((page for role, page in _FIRST_PAGES.items() if role in roles), "home"))
