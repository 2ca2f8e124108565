"""The pages in a package's `templates/`. Every value is escaped, and users' text is only ever a value."""

from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from relocation_core.figures.palette import driver_colour


def render(package: str, template: str, **values: Any) -> str:
    return _environment(package).get_template(template).render(driver_colour=driver_colour, **values)


@cache
def _environment(package: str) -> Environment:
    loader = PackageLoader(package)
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
