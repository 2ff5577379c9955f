from django.urls import path

from agency.views import complaint_handling, complaint_list, complaints

urlpatterns = [
    path("complaints/", complaint_list.complaint_list, name="complaints"),
    path("complaints/import/", complaint_list.complaint_import, name="complaint-import"),
    path("complaints/import/template.xlsx", complaint_list.complaint_template, name="complaint-template"),
    path("complaints/export.xlsx", complaint_list.complaint_export, name="complaint-export"),
    path("complaints/settings/", complaint_handling.complaint_settings, name="complaint-settings"),
    path("complaints/runs/", complaints.run_suggestions, name="complaint-runs"),
    path("complaints/add/", complaints.complaint_add, name="complaint-add"),
    path("complaints/add/place/", complaints.place_chosen, name="complaint-place"),
    path("complaints/suggestions/", complaints.place_suggestions, name="complaint-suggestions"),
    path("complaints/<int:pk>/", complaints.complaint_detail, name="complaint"),
    path("complaints/<int:pk>/edit/", complaints.complaint_edit, name="complaint-edit"),
    path("complaints/<int:pk>/edit/place/", complaints.place_chosen, name="complaint-place"),
    path("complaints/<int:pk>/run/", complaint_handling.complaint_run, name="complaint-run"),
    path("complaints/<int:pk>/merge/", complaint_handling.complaint_merge, name="complaint-merge"),
    path("complaints/<int:pk>/reply/", complaint_handling.complaint_reply, name="complaint-reply"),
    path("complaints/<int:pk>/erase/", complaint_handling.complaint_erase, name="complaint-erase"),
]
