"""How large a scenario may be. Past these, input is refused before memory is taken."""

MAX_STATIONS = 6_000
MAX_DRIVERS = 1_000
MAX_CONVOY = 10_000
MAX_CARS_AT_STATION = 1_000_000
MAX_CARS_TO_MOVE = 200_000
MAX_EDGES = 500_000
MAX_MAGNITUDE = 1e9  # of any length, duration or plane coordinate
MAX_TEXT = 500  # characters in an id or a name
MAX_TIME_LIMIT = 86_400  # seconds
