"""Serves the application with uvicorn."""

import socket
from collections.abc import Callable
from types import FrameType

import uvicorn

from optiswarm.config.settings import Settings
from optiswarm_service.app import create_app

# Longer than the 60 s for which proxies keep an idle connection. They answer 502 if we close one as they reuse it.
_IDLE_SECONDS = 75


def listen(host: str, port: int) -> socket.socket:
    listener = socket.create_server(
        (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET, backlog=2048
    )
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # accepted connections inherit it
    return listener


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


class Server(uvicorn.Server):
    def __init__(self, settings: Settings, on_ready: Callable[[], None]) -> None:
        self.app, self._on_ready = create_app(settings), on_ready
        config = uvicorn.Config(
            self.app, log_config=None, access_log=False, timeout_keep_alive=_IDLE_SECONDS, timeout_graceful_shutdown=5
        )
        super().__init__(config)

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        self._on_ready()

    def stop(self) -> None:
        """From any thread."""
        self.app.state.services.notifier.close()
        self.should_exit = True

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self.app.state.services.notifier.close()
        super().handle_exit(sig, frame)
