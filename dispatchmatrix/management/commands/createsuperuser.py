from django.contrib.auth.management.commands import createsuperuser

from dispatchmatrix.management.base import ProductCommand


class Command(ProductCommand, createsuperuser.Command):
    help = "Create an administrator of the whole site."
