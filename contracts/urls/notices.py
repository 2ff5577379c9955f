from django.urls import path

from contracts.views import notices

urlpatterns = [
    path("notices/", notices.notices, name="notices"),
    path("notices/draft/<str:month>/", notices.notice_draft, name="notice-draft"),
    path("notices/<int:pk>/", notices.notice, name="notice"),
    path("notices/<int:pk>/print/", notices.notice_print, name="notice-print"),
    path("notices/<int:pk>/xlsx/", notices.notice_xlsx, name="notice-xlsx"),
    path("notices/replies/<int:pk>/", notices.reply_file, name="reply-file"),
]
