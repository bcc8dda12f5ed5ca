"""From a fit to the days ahead: admissions, beds, what-ifs and capacity."""
