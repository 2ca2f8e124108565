from relocation_core.demand.curves import hourly_rates
from relocation_core.formats.samples import load_sample
from relocation_core.importing.trips.history import import_trips
from relocation_core.importing.trips.sample import has_sample_trips, sample_trips


def test_the_bike_sample_has_commuters():
    town = load_sample("bike-town")
    imported = import_trips(town, [sample_trips()])
    assert imported.report.doubts() == []
    assert imported.draft.stations == town.stations
    for station, sign in (("s25", 1), ("s01", -1)):  # a home, and the town hall
        rentals, returns = hourly_rates(imported.draft.demand, station)
        assert sign * (rentals - returns)[6:10].sum() > 1 > 0 > sign * (rentals - returns)[16:20].sum()


def test_only_the_bike_sample_is_offered_them():
    town = load_sample("bike-town").as_draft()
    assert has_sample_trips(town.replace(name="Mine", stations=town.stations[:-3]))
    assert not has_sample_trips(load_sample("village"))
