"""How a connection to the service's port becomes a channel: by HTTP's `Upgrade`.

ASGI cannot hand a connection to the application, so this happens in front of uvicorn. Whatever is not a
proper request for a channel goes on to the application, which answers 401 or 404.
"""

import asyncio
import http.client
import io
import sys

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from neo4j_frp.service.channels import Channels
from neo4j_frp.service.guard import has_token

PROTOCOL = "frp-channel/1"  # any change to the lines needs a new number, here and in Channel.java

_REQUEST_LINE = b"GET /internal/channel HTTP/1.1\r\n"
_ACCEPTED = f"HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: {PROTOCOL}\r\n\r\n".encode()


def http_with_channels(channels: Channels, token: str) -> type[asyncio.Protocol]:
    """What to give uvicorn as `http`."""
    if sys.platform == "win32":  # its event loop ends a connection even if we hold a copy of the socket
        return HttpToolsProtocol

    class HttpWithChannels(HttpToolsProtocol):
        is_new = True

        def data_received(self, data: bytes) -> None:
            if self.is_new and channels.has_room and _asks_for_a_channel(data, token):
                connection = self.transport.get_extra_info("socket").dup()
                self.transport.abort()  # the copy keeps the connection open
                channels.add(connection, greeting=_ACCEPTED)
            else:
                self.is_new = False
                super().data_received(data)

    return HttpWithChannels


def _asks_for_a_channel(data: bytes, token: str) -> bool:
    """The plugin sends this short request in one piece."""
    if not (data.startswith(_REQUEST_LINE) and data.endswith(b"\r\n\r\n")):
        return False
    try:
        headers = http.client.parse_headers(io.BytesIO(data.removeprefix(_REQUEST_LINE)))
    except http.client.HTTPException:
        return False
    return headers.get("upgrade") == PROTOCOL and has_token(str(headers.get("authorization", "")), token)
