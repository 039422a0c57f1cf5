from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerView

from dispatchmatrix.api import views

agency_patterns = [
    path("lookup/", views.Lookup.as_view(), name="api-lookup"),
    path("matrix/", views.WholeMatrix.as_view(), name="api-matrix"),
    path("protocols/", views.Protocols.as_view()),
    path("determinants/", views.Determinants.as_view()),
    path("dispatch-codes/", views.DispatchCodes.as_view()),
    path("apparatus-types/", views.ApparatusTypes.as_view()),
]
urlpatterns = [
    path("v1/agencies/<slug:agency>/", include(agency_patterns)),
    path("v1/agencies/", views.Agencies.as_view()),
    path("schema/", SpectacularAPIView.as_view(), name="api-schema"),
    path("docs/", SpectacularSwaggerView.as_view(url_name="api-schema"), name="api-docs"),
]
