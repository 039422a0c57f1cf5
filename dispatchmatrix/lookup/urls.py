from django.urls import path

from dispatchmatrix.lookup import assets, changes_views, views
from dispatchmatrix.lookup.offline import views as offline_views
from dispatchmatrix.lookup.reference import views as reference_views

urlpatterns = [
    path("", views.agencies, name="agencies"),
    path("lookup/", views.last_agency, name="last-agency"),
    path("lookup/<slug:slug>/", views.lookup, name="lookup"),
    path("lookup/<slug:slug>/browse/", reference_views.browse, name="lookup-browse"),
    path("lookup/<slug:slug>/notes/", reference_views.notes, name="lookup-notes"),
    path("lookup/<slug:slug>/changes/", reference_views.changes, name="lookup-changes"),
    path("lookup/<slug:slug>/changes/confirm/", changes_views.confirm, name="lookup-confirm"),
    path("lookup/<slug:slug>/changes/seen/", changes_views.seen, name="lookup-seen"),
    path("lookup/<slug:slug>/binder/", reference_views.binder, name="lookup-binder"),
    path("lookup/<slug:slug>/copy/", offline_views.copy, name="lookup-copy"),
    path("lookup/<slug:slug>/saved/", offline_views.saved_page, name="lookup-saved"),
    path("lookup/<slug:slug>/download/", offline_views.download, name="lookup-download"),
    path("assets/<str:name>", assets.serve, name="console-asset"),
    # A service worker controls only the pages under its own folder.
    path("service-worker.js", assets.serve, {"name": "service-worker.js"}, name="service-worker"),
]
