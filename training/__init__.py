"""Makes the weights of the learned model of admissions from a folder of past seasons: `python -m training --help`."""
