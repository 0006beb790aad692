"""A Jupyter server extension that lets large uploads through.

An upload is one message, and by default one over 10 MB is dropped in silence. To raise
that on the command line would replace all of a site's `tornado_settings`, headers
included. Jupyter loads the extension when this folder is in its configuration path.
"""

from typing import Any

_LARGEST_MESSAGE = 200_000_000
"""Well above the reader's own limit, so that a file too large is told so."""


def _load_jupyter_server_extension(server: Any) -> None:
    server.web_app.settings.setdefault("websocket_max_message_size", _LARGEST_MESSAGE)
