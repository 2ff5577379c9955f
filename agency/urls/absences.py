from django.urls import path

from agency.views import absences

urlpatterns = [path("controllers/changes/", absences.change_list, name="absences")]
for kind in absences.KINDS:
    base, given = f"controllers/{kind.route}s/", {"kind": kind}
    urlpatterns += [
        path(f"{base}add/", absences.change_edit, given, name=f"{kind.route}-add"),
        path(f"{base}<int:pk>/", absences.change_edit, given, name=kind.route),
        path(f"{base}<int:pk>/remove/", absences.change_remove, given, name=f"{kind.route}-remove"),
    ]
