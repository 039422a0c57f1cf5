from django.contrib import admin
from django.urls import include, path

urlpatterns = [
    path("", include("dispatchmatrix.lookup.urls")),
    path("accounts/", include("django.contrib.auth.urls")),
    path("admin/", admin.site.urls),
    path("api/", include("dispatchmatrix.api.urls")),
]
