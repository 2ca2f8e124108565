"""The pages in `templates/`. Every value is escaped, and users' text is only ever a value."""

from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from relocation_core.figures.palette import driver_colour


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(driver_colour=driver_colour, **values)


@cache
def _environment() -> Environment:
    loader = PackageLoader("relocation_core.figures")
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
