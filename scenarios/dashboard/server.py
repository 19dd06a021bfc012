"""Serving the page to this machine alone, with nothing fetched from or sent to any other."""

import errno
import os
import socket
import warnings
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from landscapes.errors import InputError
from scenarios.extras import require

if TYPE_CHECKING:
    from scenarios.schema.scenario import Scenario

LOOPBACK = "127.0.0.1"
_HOSTS = (LOOPBACK, "localhost")


def listen(port: int) -> socket.socket:
    """Return a socket that listens on the loopback address."""
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        cause = "is in use" if error.errno == errno.EADDRINUSE else "cannot be opened"
        raise InputError(
            f"Port {port} {cause}. Give another with --port, or --port 0 for any free one."
        ) from None


def serve(scenario: "Scenario", listener: socket.socket, ready: Callable[[str], None]) -> None:
    """Serve the dashboard until interrupted. ``ready`` is called with its address."""
    assets = _set_up_solara()
    import uvicorn
    from solara.server import starlette as solara_server
    from starlette.applications import Starlette
    from starlette.routing import Mount
    from starlette.staticfiles import StaticFiles

    from scenarios.dashboard import page

    @asynccontextmanager
    async def lifespan(app: Starlette) -> AsyncIterator[None]:
        async with solara_server.lifespan(app):
            ready(f"http://{LOOPBACK}:{listener.getsockname()[1]}")
            yield

    page.offer(scenario)
    # This comes before Solara's own route, which would download any file that it lacks.
    routes = [Mount("/_solara/cdn", StaticFiles(directory=assets)), *solara_server.routes]
    app = _for_own_pages(Starlette(routes=routes, lifespan=lifespan))
    config = uvicorn.Config(
        app, log_level="error", ws_per_message_deflate=False, timeout_graceful_shutdown=2
    )
    uvicorn.Server(config).run([listener])


def _set_up_solara() -> Path:
    """Set what Solara reads on import, and return the folder of its scripts and fonts."""
    os.environ.update(
        SOLARA_APP="scenarios.dashboard.page",
        SOLARA_MODE="production",
        SOLARA_ASSETS_PROXY="true",
        SOLARA_CHECK_HOOKS="off",
        SOLARA_TELEMETRY_MIXPANEL_ENABLE="false",
        SOLARA_TELEMETRY_SERVER_USER_ID="none",
        SOLARA_THEME_SHOW_BANNER="false",
        SOLARA_THEME_LOADER="plain",
        SOLARA_THEME_TITLE="guayule",
    )
    warnings.filterwarnings("ignore", "Cookies with samesite")  # advice for pages inside others
    for module in ("solara", "solara_assets", "mesa.visualization"):
        require(module, "dashboard")
    import ipyvue
    import ipyvuetify
    from solara.server import settings

    for library in (ipyvue, ipyvuetify):
        if not library.__version__.startswith("1."):
            raise InputError(
                f"The dashboard cannot use {library.__name__} {library.__version__}. Run\n"
                '    pip install "ipyvue<2" "ipyvuetify<2"'
            )
    return settings.assets.proxy_cache_dir


def _for_own_pages(app: Any) -> Any:
    """Refuse other web sites, which a browser would let open a WebSocket to this machine."""
    from starlette.datastructures import Headers
    from starlette.responses import PlainTextResponse
    from starlette.websockets import WebSocketClose

    async def guarded(scope: Any, receive: Any, send: Any) -> None:
        answer = app
        if scope["type"] != "lifespan":
            headers = Headers(scope=scope)
            host = headers.get("host", "")
            own = f"http://{host}"
            if host.partition(":")[0] not in _HOSTS or headers.get("origin", own) != own:
                refusal = PlainTextResponse("Open the address that guayule explore printed.", 403)
                answer = refusal if scope["type"] == "http" else WebSocketClose()
        await answer(scope, receive, send)

    return guarded
