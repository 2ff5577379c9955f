"""A local stand-in for an operator's GTFS-Realtime server."""

import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.last_request = self
        answer = self.server.answer
        with suppress(ConnectionError):  # the client gave up
            if callable(answer):
                answer(self)
                return
            status, body = (answer, b"") if isinstance(answer, int) else (200, answer)
            self.send_response(status)
            self.send_header("Content-Length", str(len(body)))
            self.send_header("Location", "/elsewhere")
            self.end_headers()
            self.wfile.write(body)

    def log_message(self, *_arguments):
        pass


@contextmanager
def feed_server():
    """Ask it at its `url`. Set its `answer` to a body, a status, or a function that takes the request's handler."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.url, server.answer = f"http://127.0.0.1:{server.server_port}/trip-updates", 404
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
