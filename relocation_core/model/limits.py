"""How large a scenario may be. Past these, input is refused before memory is taken."""

MAX_STATIONS = 6_000
MAX_DRIVERS = 1_000
MAX_CONVOY = 10_000
MAX_CARS_AT_STATION = 1_000_000
MAX_CARS_TO_MOVE = 200_000
MAX_EDGES = 500_000
MAX_MAGNITUDE = 1e9  # of any length, duration or plane coordinate
MAX_RATE = 10_000_000  # money for a driver, an hour, a unit of length or a customer
MAX_HANDLING_TIME = 10_000  # for one vehicle
PRIORITY_RANGE = (0.001, 1_000_000)
MAX_CLOSED_PERIODS = 120  # of one station
MAX_TEXT = 500  # characters in an id or a name
MAX_CURRENCY = 12  # characters
MAX_TIME_LIMIT = 86_400  # seconds
TRAFFIC_RANGE = (0.2, 10.0)  # of the factor on driving times

MB = 1_000_000
MAX_FILE_BYTES = 50 * MB  # a station list, a feed or a download
MAX_UNPACKED_BYTES = 150 * MB  # what a workbook or an archive holds
MAX_DOCUMENT_BYTES = 600 * MB  # a scenario or a plan; two matrices of MAX_STATIONS fit
MAX_FILES = 50  # in one import, and sheets in one workbook
MAX_NESTING = 50
MAX_JSON_CONTAINERS = 2_000_000  # lists and objects
MAX_JSON_VALUES = 8_000_000  # besides a scenario's matrices
MAX_ROWS = 100_000
MAX_COLUMNS = 2_500
MAX_CELLS = 6_000_000
MAX_ROAD_FILE_BYTES = 400 * MB
MAX_ROAD_UNPACKED_BYTES = 1_000 * MB
MAX_ROAD_POINTS = 5_000_000  # on the drivable ways around the stations
MAX_TRIPS = 10_000_000  # in one import
MAX_TRIP_BYTES = 2_500 * MB  # of all their files, unpacked
MAX_TRIP_FILES = 500
MAX_FETCH_SECONDS = 30
MAX_REDIRECTS = 5
