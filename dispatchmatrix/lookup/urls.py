from django.urls import path

from dispatchmatrix.lookup import views

urlpatterns = [
    path("", views.agencies, name="agencies"),
    path("lookup/<slug:slug>/", views.lookup, name="lookup"),
]
