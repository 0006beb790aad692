"""Sizes past which input is refused at once. All are far above real use."""

MAX_PROJECTS = 5_000
MAX_PROJECT_ROWS = 2 * MAX_PROJECTS + 100
"""A list may also have titles, notes and a subtotal for each project."""
MAX_FILE_BYTES = 50 * 2**20
MAX_UNPACKED_BYTES = 200 * 2**20
MAX_ROWS = 500_000
MAX_COLUMNS = 500
MAX_CELLS = 6_000_000
MAX_SAMPLES = 200_000
MAX_WELLS = 100_000
MAX_MAGNITUDE = 1e18
