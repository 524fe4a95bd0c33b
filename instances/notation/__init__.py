"""Labels, dates, units of time and shifts, as people write them."""
