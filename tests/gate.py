"""A gate before the test server's application, which closes once the requests inside are done."""

import threading
from contextlib import contextmanager


class Gate:
    def __init__(self, application):
        self.application = application
        self.changed = threading.Condition()
        self.is_open, self.inside = False, 0

    def __call__(self, environ, start_response):
        with self.changed:
            if not self.is_open:
                start_response("503 Service Unavailable", [("Content-Length", "0")])
                return []
            self.inside += 1
        try:
            return self.application(environ, start_response)
        finally:
            with self.changed:
                self.inside -= 1
                self.changed.notify_all()

    @contextmanager
    def opened(self):
        self.is_open = True
        yield
        with self.changed:
            self.is_open = False
            assert self.changed.wait_for(lambda: not self.inside, 60), "A request never ended."
