from django.urls import path

from contracts.views import records

urlpatterns = [
    path("records/", records.records, name="records"),
    path("records/runs/", records.remarks, name="record-remarks"),
    path("records/live/", records.live_feed, name="live-feed"),
    path("records/imports/<int:pk>/", records.record_import, name="record-import"),
    path("records/imports/<int:pk>/accept/", records.accept, name="record-accept"),
    path("records/imports/<int:pk>/withdraw/", records.withdraw, name="record-withdraw"),
]
