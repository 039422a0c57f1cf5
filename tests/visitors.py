"""A person's browser, reduced to cookies and forms, for use against a real server."""

import html
import re

import requests


def http():
    session = requests.Session()
    session.trust_env = False
    return session


def hidden_fields(page):
    tags = (tag for tag in re.findall(r"<input[^>]*>", page) if 'type="hidden"' in tag)
    parts = [dict(re.findall(r'(name|value)="([^"]*)"', tag)) for tag in tags]
    return {part["name"]: html.unescape(part.get("value", "")) for part in parts if "name" in part}


class Visitor:
    def __init__(self, url, name, password, verify=True):
        self.url, self.password, self.session = url, password, http()
        self.session.verify = verify
        self.get("/accounts/login/")
        self.signing_in = self.post("/accounts/login/", {"username": name, "password": password})
        assert self.signing_in.status_code == 302, self.signing_in.text

    def get(self, path):
        return self.session.get(self.url + path, allow_redirects=False, timeout=300)

    def post(self, path, data, **options):
        data = data | {"csrfmiddlewaretoken": self.session.cookies["csrftoken"]}
        options |= {"headers": {"Origin": self.url}, "allow_redirects": False, "timeout": 300}
        return self.session.post(self.url + path, data, **options)

    def upload(self, agency, name, content):
        """Preview an import, and return the form that confirms it."""
        files = {"import_file": (name, content)}
        reply = self.post("/admin/agencies/revision/import/", {"agency": agency}, files=files)
        fields = hidden_fields(self.get(reply.headers["Location"]).text)
        return {name: fields[name] for name in ("import", "sha256")}

    def confirm(self, form):
        """Returns the new draft's id."""
        reply = self.post("/admin/agencies/revision/process_import/", form)
        return int(re.search(r"/(\d+)/review/", reply.headers["Location"])[1])

    def sign(self, revision_id, sha256, seat):
        form = {"seat": seat, "password": self.password, "sha256": sha256}
        reply = self.post(f"/admin/agencies/revision/{revision_id}/sign/", form)
        assert reply.status_code == 302, reply.text
