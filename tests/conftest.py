import gc
import os
import threading
from functools import cache
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from hypothesis import HealthCheck, settings

from epipipe.memory import OBJECTS_BETWEEN_COLLECTIONS
from support.far_settings import FAR
from support.pipeline import QUICK, run_study, valid_config

# Tests that share a costly fixture must run in one process: those of a file, and those named here.
SHARING = {"workflow": "built", "full": "full", "test_figures": "far", "test_text": "far"}
# These start first, so that no process is left with long work at the end.
SLOW_FOLDERS = ("workflow", "recovery", "installed", "assignments", "classic", "inference")
OPT_IN = {
    "slurm": "build the whole report on the SLURM that is on the PATH",
    "faults": "build the whole report through kills, full disks and other faults",
}

# The same examples each time, and no verdict that hangs on the machine's speed.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile("thorough", settings.get_profile("seeded"), max_examples=2000)
settings.load_profile("seeded")


def pytest_addoption(parser):
    for name, what in OPT_IN.items():
        parser.addoption(f"--{name}", action="store_true", help=what)


def pytest_xdist_auto_num_workers():
    """One more than there are cores, as many tests wait for a lock or for another process."""
    return (os.cpu_count() or 1) + 1


def pytest_collection_finish():
    gc.freeze()  # or every full collection goes through all that is imported


def pytest_configure(config):
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # for the workers; idle threads spin
    for name, what in OPT_IN.items():
        config.addinivalue_line("markers", f"{name}: {what}")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    places = {folder: place for place, folder in enumerate(SLOW_FOLDERS)}
    items.sort(key=lambda item: places.get(item.path.parent.name, len(places)))
    for item in items:
        for name, what in OPT_IN.items():
            if item.get_closest_marker(name) and not config.getoption(name):
                item.add_marker(pytest.mark.skip(reason=f"give --{name} to {what}"))
        group = SHARING.get(item.path.parent.name) or SHARING.get(item.path.stem, item.path.stem)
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
