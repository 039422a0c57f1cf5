from django.apps import AppConfig
from django.contrib.admin import apps as admin_apps


class AgenciesConfig(AppConfig):
    name = "agencies"
    default = True


class AdminConfig(admin_apps.AdminConfig):
    default = False
    default_site = "agencies.admin_site.Site"
