from django.urls import path

from routing.views.coverage import coverage

urlpatterns = [path("coverage/", coverage, name="coverage")]
