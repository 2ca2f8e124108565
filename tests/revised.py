"""A small night that is re-planned by hand, for tests of what is done with a revised plan."""

from relocation_core.model.driver import CrewMember
from relocation_core.replanning.mishaps import Mishaps
from relocation_core.replanning.remainder import rest_of_night
from tests.nights import timed
from tests.scenarios import on_edges


def three_errands(**changes):
    """Each driver fetches two cars at minute 4, drops them at 8 and is back at 16, on a road of their own."""
    stations, roads = {}, []
    for source, sink in ("AB", "CD", "EF"):
        stations |= {source: (4, 2, 0), sink: (4, 0, 2)}
        roads += [("depot", source, 4), (source, sink, 4)]
    crew = [CrewMember(name="Ola"), CrewMember(name="<b>Kari</b>"), CrewMember()]
    scenario = on_edges(stations, roads, drivers=3, convoy=2).replace(name="Errands", crew=crew, **changes)
    return scenario, timed(scenario, [[(source, 0), (sink, 2), ("depot", 0)] for source, sink in ("AB", "CD", "EF")])


def revised_errands(at=5):
    """Ola drops out and Kari is 2 minutes late. The old tours still do all the work."""
    remainder = rest_of_night(*three_errands(), at, Mishaps(lost=(1,), late={2: 2}))
    return remainder.scenario, remainder.start.replace(revision=remainder.revision)
