"""Text in a CSV cell that a spreadsheet would otherwise run as a formula."""

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def guarded(text: str) -> str:
    """Return text with an apostrophe before it, if it could be taken for a formula."""
    return f"'{text}" if text.lstrip(" '").startswith(_FORMULA_STARTS) else text


def unguarded(cell: str) -> str:
    """Return the text that ``guarded`` was given."""
    return cell[1:] if guarded(cell[1:]) == cell else cell
