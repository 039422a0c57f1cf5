from typing import Any

from django.core.management import CommandParser
from django.db import connections
from granian import Granian
from granian.constants import Interfaces

from dispatchmatrix import demo
from dispatchmatrix.management.base import ProductCommand, migrate


class Command(ProductCommand):
    help = "Migrate the database and serve the site."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--workers", type=int, default=1)
        parser.add_argument("--demo", action="store_true", help="load the example agencies first")

    def prepare_database(self) -> None:
        migrate()

    def handle(self, *args: Any, **options: Any) -> None:
        if options["demo"]:
            self.start_demo()
        self.stdout.write(f"Serving on http://{options['host']}:{options['port']}/")
        self.stdout.flush()
        connections.close_all()
        Granian(
            "dispatchmatrix.wsgi:application",
            address=options["host"],
            port=options["port"],
            interface=Interfaces.WSGI,
            workers=options["workers"],
            blocking_threads=4,
            websockets=False,
        ).serve()

    def start_demo(self) -> None:
        if passwords := demo.prepare():
            self.stdout.write("Demo accounts. Their passwords are shown only this once:")
            for name, password in passwords.items():
                self.stdout.write(f"  {name:<16} {password}  {demo.ACCOUNTS[name]}")
