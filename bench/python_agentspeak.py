"""Runs one agent file on python-agentspeak, for a minute at most."""

import signal
import sys
from collections.abc import Iterator
from typing import Any

import agentspeak  # type: ignore[import-not-found]
import agentspeak.runtime  # type: ignore[import-not-found]
import agentspeak.stdlib  # type: ignore[import-not-found]


def plain_print(_agent: Any, term: Any, intention: Any) -> Iterator[None]:
    """Prints as Jason does: with nothing between the arguments, and whole numbers as integers."""
    values = [agentspeak.grounded(arg, intention.scope) for arg in term.args]
    print("".join(f"{value:.0f}" if isinstance(value, float) else str(value) for value in values))
    yield


def main() -> None:
    signal.alarm(60)
    actions = agentspeak.Actions(agentspeak.stdlib.actions)
    actions.add(".print", None, plain_print)
    actions.add(".stopMAS", 0, lambda *_: sys.exit(0))
    environment = agentspeak.runtime.Environment()
    with open(sys.argv[1], encoding="utf-8") as source:
        environment.build_agent(source, actions)
    environment.run()


if __name__ == "__main__":
    main()
