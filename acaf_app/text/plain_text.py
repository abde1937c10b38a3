"""Keeping users' text as text in places that would read it as formulas or markup."""

import html

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def spreadsheet_safe(text: str) -> str:
    """For a CSV cell: a leading apostrophe stops a spreadsheet from running it."""
    return f"'{text}" if text.lstrip(" ").startswith(FORMULA_STARTS) else text


def chart_safe(text: str) -> str:
    """For Plotly, which reads tags in labels and `%{...}` in hover templates."""
    return html.escape(text, quote=False).replace("%{", "&#37;{").replace("$", "&#36;")


def shorten(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1].rstrip()}…"
