import threading
from functools import cache
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from support.far_settings import FAR
from support.pipeline import QUICK, run_study, valid_config

# Tests that share a costly fixture must run in one process: those of a file, and of these folders.
SHARING = {"workflow": "built", "figures": "far", "report": "far"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        group = SHARING.get(item.path.parent.name, item.path.stem)
        item.add_marker(pytest.mark.xdist_group(group))


@pytest.fixture(scope="session")
def far_results(tmp_path_factory):
    """A study's results for one of the settings that are far from the default."""

    @cache
    def results(settings, study):
        return run_study(study, valid_config(QUICK, FAR[settings]), tmp_path_factory.mktemp(study))

    return results


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        if self.path not in self.server.files:
            self.send_error(404)
            return
        content = self.server.files[self.path]
        self.send_response(200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content[: self.server.cut_after])

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    """A web server on loopback that serves `.files`, each up to byte `.cut_after`."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.files, server.requests, server.cut_after = {}, [], None
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()
