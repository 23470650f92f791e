"""A receiver of plans on loopback, which a test can make fail or hang."""

import json
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from queue import SimpleQueue


class Receiver(ThreadingHTTPServer):
    """`status` is its answer. With None, the reply trickles in and never ends."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/plans"
        self.status, self.requests, self.plans = 200, SimpleQueue(), []
        self.closed = threading.Event()
        self.status_for, self.retry_after = lambda headers, body: self.status, None


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["content-length"]))
        status = self.server.status_for(self.headers, body)
        if status == 200:
            self.server.plans.append(json.loads(body))
        self.server.requests.put((self.headers, body))
        if status:
            self.send_response(status)
            self.send_header("location", "/elsewhere")
            if self.server.retry_after:
                self.send_header("retry-after", self.server.retry_after)
            self.end_headers()
            return
        with suppress(OSError):
            self.wfile.write(b"HTTP/1.1 200 OK\r\nslow: ")
            while not self.server.closed.wait(0.05):
                self.wfile.write(b"x")

    def log_message(self, *_):
        pass


@contextmanager
def receiving():
    with Receiver() as receiver:
        threading.Thread(target=receiver.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield receiver
        finally:
            receiver.closed.set()
            receiver.shutdown()
