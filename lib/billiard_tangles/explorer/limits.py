"""How much a page may ask of the server. The page is told these, and the manual lists them."""

# These are far above what one person needs, and bound what a runaway page can take.
MAX_TABS = 16
MAX_JOBS = 100  # of one tab, running or waiting
MAX_REQUEST_BYTES = 1_000_000  # which holds the largest file in base 64

# The address holds a file in base 64, and some browsers keep only a megabyte of an address.
MAX_FILE_BYTES = 500_000

# A pixel is then still ten thousand doubles wide.
LEAST_WIDTH = 1e-9
# These keep a view to what a browser can hold and redraw. The library takes far more.
MAX_CELLS = 600_000
MAX_CONSTANTS = 20
MAX_ORBITS = 12
MAX_DRAWN_BOUNCES = 100_000
MAX_PERIOD = 60
MAX_GROWN_BOUNCES = 1_000
MAX_CURVE_POINTS = 200_000

# Of one core, by the library's forecast. A dented wall gets fewer cells to keep to it.
MOST_SECONDS = 600
