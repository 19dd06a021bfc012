"""The study behind docs/findings.md. Start at protocol.md, and then at __main__.py."""
