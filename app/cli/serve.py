import socket

import click

from app.cli.inputs import data_flag
from app.errors import Refusal


@click.command()
@click.option("--host", help="The address to listen on.  [default: 127.0.0.1]")
@click.option("--port", type=int, help="[default: 8000]")
@data_flag
@click.option("--root-path", metavar="PREFIX", help="The path under which a proxy serves the app.")
@click.option("--now", metavar="INSTANT", help="Start the clock at this time, to try old prices.")
def serve(**flags: object) -> None:
    """Serve the pages and the API."""
    # Imported here, so that the other commands start without the web stack.
    import uvicorn

    from app import memory
    from app.server import create_app
    from app.services.access import passwords
    from app.settings import load_settings
    from app.store.migrate import migrate_apart

    settings = load_settings(**flags)
    ipv6 = ":" in settings.host
    try:
        migrate_apart(settings.data)
        app = create_app(settings)
        listener = socket.create_server(
            (settings.host, settings.port), family=socket.AF_INET6 if ipv6 else socket.AF_INET
        )
    except OSError as error:
        raise Refusal(f"The server can't start: {error}") from None

    # Connections inherit this. Without it, each reply on a kept connection waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    memory.tune()

    host, port = f"[{settings.host}]" if ipv6 else settings.host, listener.getsockname()[1]
    click.echo(f"Whenabouts is at http://{host}:{port}{settings.root_path}/")
    if not passwords.has_owner(app.state.ctx):
        click.echo(f"No password is set yet. From another machine, use the setup code {app.state.setup_code}")
    # No access log: a calendar's token is in its address. The app itself decides which proxies to believe.
    config = uvicorn.Config(app, access_log=False, log_level="warning", server_header=False, proxy_headers=False)
    uvicorn.Server(config).run([listener])
