"""Every number that steers the search."""

from dataclasses import astuple, dataclass, fields
from typing import Any

import numpy as np


@dataclass(frozen=True)
class _Numbers:
    def as_record(self) -> Any:
        """The form in which kernels read them."""
        return np.array([astuple(self)], [(each.name, each.type) for each in fields(self)])[0]


@dataclass(frozen=True, kw_only=True)
class Tuning(_Numbers):
    """Costs and temperatures are in typical legs, the mean cost of a drive in the solution. Shares are 0 to 1."""

    # The first plan.
    building_stops: int = 150  # a station is tried in the tours that pass nearest, until they have this many stops
    # Ruin. A step removes strings of stops, removes stations, swaps tails at equal load, or else rewires.
    string_share: float = 0.2
    station_share: float = 0.2
    swap_share: float = 0.08
    driver_swap_share: float = 0.02  # before all those, two drivers of different terms swap their tours
    most_strings: int = 2
    most_stops_removed: int = 5  # in one string
    most_stations_removed: int = 6
    # Rewiring moves a string next to a neighbour, or else reverses a stretch or swaps two tails.
    move_share: float = 0.55
    most_stops_moved: int = 60
    rewiring_tries: int = 5
    rewiring_neighbours: int = 15
    # Exchanges: the tries before each step, and the most stops that one moves within a tour or swaps between two.
    exchanges: int = 60
    exchanges_from: int = 30  # stops in the night; the larger it is, the less of the order the steps alone can settle
    all_exchanges_from: int = 700
    exchange_neighbours: int = 16
    longest_move: int = 30
    longest_swap: int = 12
    exchange_heat: float = 0.6  # as a share of the steps' temperature
    # A step works on the tours near one station, and sometimes on one more.
    neighbours: int = 40
    active_stops: int = 60  # no further near tour is taken in once they have this many stops
    far_tour_share: float = 0.4
    # Recreate serves the stations in random order, or the largest needs first, or else the farthest first.
    shuffled_share: float = 0.5
    largest_first_share: float = 0.3
    blink_share: float = 0.01  # of the gaps are overlooked, so that the same ruin does not always end the same way
    stop_price: float = 0.02  # so that among free stops the one that takes most cars wins
    lender_share: float = 0.3  # of the steps try new stops at lenders, though others could trade the cars
    lenders_tried: int = 3
    lender_neighbours: int = 12
    # A step is given up early once it is too long by this much, or has left too many stations to serve.
    rewiring_slack: float = 0.2
    recreate_slack: float = 0.4
    most_open: int = 12
    # Handovers: the steps that may make a driver wait, and those with a transfer station, without and with waits.
    waiting_share: float = 0.5
    waiting_fades_from: int = 150  # stops in the night, since timing grows dear
    waiting_ends_at: int = 350
    paid_waits_fade: int = 5  # times sooner, since they seldom pay
    transfer_share: float = 0.2
    waiting_transfer_share: float = 0.6
    transfer_neighbours: int = 12
    # The price of an unserved car while tours keep the horizon, and while they may be late.
    strict_car_price: float = 2.0
    lenient_car_price: float = 50.0
    # For the best value. A trial drops a tour of the best plan, or serves an area afresh or else beside that plan.
    fewer_tours_share: float = 0.25
    afresh_share: float = 0.25
    trial_round: int = 60  # steps for each unbalanced station
    most_optimism: float = 6.0
    # The price of overtime, against the mean cost of a minute. Each step moves it by a share.
    least_overtime_price: float = 0.1
    most_overtime_price: float = 30.0
    last_overtime_price: float = 100.0  # the most as a round ends, so that a few seconds of it do not stay
    overtime_price_step: float = 0.001
    # A round with a driver fewer, if the others' shifts would hold the work. Only the last round makes time for one.
    spare_fill: float = 1.005  # of those shifts, at most
    spare_fill_when_hot: float = 1.04
    spare_seen_at: float = 0.4  # of the last round
    spare_share: float = 0.7  # of the time that is then left
    easy_fill: float = 0.96  # below this the round is short, which leaves time to spare another driver
    easy_share: float = 0.25
    spare_car_price: float = 30.0  # times the usual, since a station that is left out would never find time again
    spare_heat: float = 0.5
    spare_overtime_price: float = 1.5  # the most at first, since a high one freezes tours that are all full
    # Temperatures at which a round begins: usually, with very long convoys, for variety, and at the least.
    hot: float = 0.65
    hottest: float = 4.0
    warm: float = 0.25
    mild: float = 0.12
    cold: float = 0.01  # and at which every round ends
    full_heat_from: int = 120  # steps for each unbalanced station. With time for fewer, a round begins cooler.
    cooling_root: float = 0.3  # this power of the temperature falls evenly
    # The lengths of rounds, in steps for each unbalanced station.
    first_round: int = 40
    round_growth: int = 4
    longest_round: int = 8000
    split_share: float = 0.95  # of a round may run in districts; only the whole sees that all tours keep the horizon
    shortening_share: float = 0.15  # of the time goes to the length, when the objective is the finish


@dataclass(frozen=True, kw_only=True)
class ShareTuning:
    """For even shares. Prices are those of a minute beyond a tour's share, against the mean cost of a minute."""

    rounds: int = 4  # if there is time
    steps: int = 700  # of a round, for each unbalanced station
    hot: float = 0.2
    cold: float = 0.015
    first_price: float = 0.2
    least_price: float = 0.1
    most_price: float = 2.5  # more freezes the search
    price_pace: float = 20.0  # over the whole round, its logarithm may move this far
    mean_until: float = 0.2  # of the round


@dataclass(frozen=True, kw_only=True)
class TripTuning(_Numbers):
    """For garage nights. Temperatures are in the mean cost of a drive to one of a station's nearest."""

    # Ruin.
    most_strings: int = 3
    longest_string: int = 15
    sparing_share: float = 0.5  # of the strings leave a stretch in their middle
    sparing_more: float = 0.99  # the chance of each further call in that stretch
    whole_station_share: float = 0.5  # of the steps also remove the other calls at the strings' stations
    # Recreate serves the stations in random order, the largest needs first, the nearest, or else the farthest.
    shuffled_share: float = 0.45
    largest_first_share: float = 0.3
    nearest_first_share: float = 0.1
    blink_share: float = 0.01
    split_blink_share: float = 0.05  # of the trips that could take only some of the cars
    # Rounds, in steps for each station, and their share of the time. The general search has the rest.
    hot: float = 1.5
    cold: float = 0.05
    first_round: int = 100
    longest_round: int = 30_000
    longest_from: int = 100  # stations; with fewer it is shorter in proportion
    time_share: float = 0.96
    time_share_with_shifts: float = 0.6
