from django.urls import path

from contracts.views import quality

urlpatterns = [
    path("quality/", quality.quality, name="quality"),
    path("quality/lines/<gtfs_id:gtfs_id>/", quality.quality, name="line-quality"),
    path("visits/surveys/", quality.survey_list, name="surveys"),
    path("visits/surveys/order/<gtfs_id:gtfs_id>/", quality.order_survey, name="survey-order"),
]
