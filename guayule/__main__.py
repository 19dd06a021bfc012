"""``python -m guayule`` is the ``guayule`` command."""

from scenarios.cli.app import main

if __name__ == "__main__":
    main()
