"""The one way in which a page is filled: every value is escaped, and an unknown name is an error."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from flowcomp.text import Text


def templates_of(package: str, language: str) -> Environment:
    """Those in the package's folder `templates`. They get `language`, and `t` for their own wording."""
    environment = Environment(
        loader=PackageLoader(package),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(
        language=language, t=lambda english, russian, *args: Text(english, russian, *args).render(language)
    )
    return environment
