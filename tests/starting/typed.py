"""What newcomers put into the forms."""

from django.core.files.uploadedfile import SimpleUploadedFile

from tests.admin.pages import address, signed_in
from tests.people import PASSWORD

SET_UP = {
    "name": "First Person",
    "username": "first",
    "password1": PASSWORD,
    "password2": PASSWORD,
    "agency": "County Fire & Rescue",
    "time_zone": "America/Chicago",
    "sign_offs": " Medical director\r\n\r\nFire  chief",
}
ACCOUNT = {"name": "The Deputy", "username": "deputy", "password1": PASSWORD, "password2": PASSWORD}


def upload_as(user, agency, content, **fields):
    form = {"agency": agency.slug, "import_file": SimpleUploadedFile("a.csv", content)} | fields
    return signed_in(user).post(address("revision", "import"), form, follow=True)
