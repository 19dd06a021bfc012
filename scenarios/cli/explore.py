"""`guayule explore`: the dashboard."""

from typing import Annotated

import typer

from scenarios.cli.console import say
from scenarios.cli.options import Plugins, ScenarioName, Seed, Settings, load_scenario
from scenarios.cli.readings import telling_readings


def command(
    name: ScenarioName = "cedros-history",
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="The port, or 0 for any free one.")
    ] = 8765,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
    settings: Settings = None,
    seed: Seed = None,
    plugins: Plugins = None,
) -> None:
    """Watch a scenario year by year in your browser, and try other policies.

    Example: guayule explore plant-1500
    """
    import webbrowser
    from contextlib import suppress
    from threading import Thread

    from scenarios.dashboard.server import Server

    with suppress(KeyboardInterrupt), Server(port) as server:
        with telling_readings():
            scenario = load_scenario(name, settings, seed, plugins)
            # Faults in its maps or rules end the command, and no tab waits for the compiler.
            scenario.build_bare().step()
        server.offer(scenario)
        say(f"The dashboard is at {server.address} (Ctrl-C ends it).")
        if not no_browser:  # a text browser would not return until it is closed
            Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
        server.serve_forever()
