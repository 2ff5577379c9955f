from django.urls import include, path

urlpatterns = [
    path("", include("routing.urls.plans")),
    path("", include("routing.urls.street")),
    path("", include("routing.urls.coverage")),
]
