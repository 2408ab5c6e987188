"""An HTTP server on loopback that stores what it is sent, and misbehaves on request."""

import json
import threading
import time
from collections import namedtuple
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

Request = namedtuple("Request", "method path headers body time")
Answer = namedtuple("Answer", "status headers body", defaults=({}, ""))
STALL, DROP = Answer("stall"), Answer("drop")


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        request = Request(self.command, self.path, self.headers, body, time.monotonic())
        answer = self.server.answer_for(request)
        if answer is STALL:
            self.server.stalled.set()
            self.server.release.wait()
        if answer in (STALL, DROP):
            return
        self.send_response(answer.status)
        for name, value in {"Content-Length": len(answer.body), **answer.headers}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(answer.body.encode())

    do_HEAD = do_GET = do_POST

    def log_message(self, *arguments):
        pass


class MockDashboard(ThreadingHTTPServer):
    """Gives the answers in `script` in turn, and then what `rule` returns for each request."""

    def __init__(self, test, tls=None):
        super().__init__(("127.0.0.1", 0), Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}"
        self.script, self.rule = [], lambda request: Answer(204)
        self.requests, self.accepted = [], []
        self.stalled, self.release = threading.Event(), threading.Event()
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()
        test.addCleanup(self.stop)

    def stop(self):
        self.release.set()
        self.shutdown()
        self.server_close()

    def answer_for(self, request):
        self.requests.append(request)
        answer = self.script.pop(0) if self.script else self.rule(request)
        if answer.status == 204:
            self.accepted.append(request)
        return answer

    def records(self):
        return [item for request in self.accepted for item in json.loads(request.body)["results"]]

    def lines(self):
        return [line for request in self.accepted for line in request.body.splitlines()]
