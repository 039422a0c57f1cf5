from django.urls import path

from dispatchmatrix.joining.invitation import invitation
from dispatchmatrix.joining.setup import setup

urlpatterns = [
    path("setup/", setup),
    path("setup/<str:secret>/", setup, name="setup"),
    path("invitation/", invitation, name="held-invitation"),
    path("invitation/<str:secret>/", invitation, name="invitation"),
]
