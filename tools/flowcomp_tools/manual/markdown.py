"""Markdown for the manual's generated pages."""


def table(*rows: tuple[object, ...]) -> list[str]:
    """The first row is the heading. A blank line follows."""
    lines = ["| " + " | ".join(str(cell).replace("|", "\\|") for cell in row) + " |" for row in rows]
    return [lines[0], "|" + " --- |" * len(rows[0]), *lines[1:], ""]
