"""Puts the pages and the files on the loopback address, and serves them until Ctrl-C."""

import signal
import socket
import sys
import threading
import time
import webbrowser
from collections.abc import Callable
from pathlib import Path

import uvicorn
from fastapi import FastAPI, Request
from nicegui import app, ui

from flowcomp_tools.errors import ToolError
from flowcomp_tools.workstation import files
from flowcomp_tools.workstation.guard import Guard
from flowcomp_tools.workstation.pages import (
    frame,
    journal,
    lab,
    proving,
    reports,
    setup,
    station,
    tanks,
    tickets,
)
from flowcomp_tools.workstation.pages.page import Page
from flowcomp_tools.workstation.shared import Shared

_FIRST_COPY_S = 5
_PAGES: dict[str, Callable[[Page], None]] = {
    "/": station.build,
    "/lab": lab.build,
    "/tanks": tanks.build,
    "/proving": proving.build,
    "/tickets": tickets.build_list,
    "/tickets/one": tickets.build_one,
    "/tickets/act": tickets.build_act,
    "/reports": reports.build,
    "/journal": journal.build,
    "/setup": setup.build,
}


def listen(port: int) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise ToolError(
            f"Cannot listen on port {port}: {error.strerror}. If the workstation is running already, "
            f"open http://127.0.0.1:{port}/; or choose another --http-port."
        ) from None


def _add_page(shared: Shared, path: str, build: Callable[[Page], None]) -> None:
    @ui.page(path, response_timeout=10)
    def page(request: Request) -> None:
        made = Page(shared, request)
        with frame.around(made, path):
            build(made)


def _announce(shared: Shared, server: uvicorn.Server, address: str, open_browser: bool) -> None:
    deadline = time.monotonic() + _FIRST_COPY_S
    while not server.started or (shared.demo and not shared.link.copies and time.monotonic() < deadline):
        time.sleep(0.05)
    print(f"The workstation is at {address}  Ctrl-C ends it.", flush=True)
    if open_browser:
        webbrowser.open(address)


def serve(shared: Shared, listener: socket.socket, open_browser: bool) -> None:
    port = listener.getsockname()[1]
    site = FastAPI(openapi_url=None)
    files.add_routes(site, shared)
    for path, build in _PAGES.items():
        _add_page(shared, path, build)
    static = Path(__file__).with_name("static")
    ui.add_css((static / "workstation.css").read_text("utf-8"), shared=True)
    app.colors(primary="#175a94", negative="#b3261e", positive="#1b7a43", warning="#f2b100")
    ui.run_with(
        site,
        title="flowcomp",
        favicon=(static / "icon.svg").read_text("utf-8"),
        tailwind=False,
        show_welcome_message=False,
        gzip_middleware_factory=None,
    )
    config = uvicorn.Config(Guard(site, port), log_level="warning", ws="wsproto", timeout_graceful_shutdown=2)
    server = uvicorn.Server(config)
    # Uvicorn raises the signal again when it has stopped, and the device must still be logged out.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    address = f"http://127.0.0.1:{port}/"
    threading.Thread(target=_announce, args=(shared, server, address, open_browser), daemon=True).start()
    server.run([listener])
