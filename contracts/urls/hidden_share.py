from django.urls import path

from contracts.views import hidden_share

urlpatterns = [path("findings/hidden/", hidden_share.hidden_share, name="hidden-share")]
