"""The report of loads: how full each link gets, and which failure fills it."""
