import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

import uniqcover as uc
from tests.io.helpers import sets_of

SIGNED = "/year%3D2024/%7Ea+b/sets.csv?signature=a%2Fb%3ac%2B&x=%41"
BODY = b"set,element\na,1\nb,2\n"


class Handler(BaseHTTPRequestHandler):
    """Answers only to a URL that is spelled as it was issued."""

    def log_message(self, *_):
        pass

    def do_HEAD(self):
        known = {SIGNED: 200, "/caf%C3%A9%20100%25.csv": 200, "/moved": 302}
        self.send_response(known.get(self.path, 403))
        self.send_header("Location", SIGNED)
        self.send_header("Content-Length", str(len(BODY)))
        self.end_headers()

    def do_GET(self):
        self.do_HEAD()
        self.wfile.write(BODY)


@pytest.fixture
def web(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.mark.parametrize("chain", ["", "simplecache::"])
@pytest.mark.parametrize("path", [SIGNED, "/moved", "/café 100%.csv"])
def test_a_url_is_sent_as_it_was_issued(chain, path, web):
    assert sets_of(uc.read(chain + web + path)) == {"a": {"1"}, "b": {"2"}}
