"""Run as a script: a tiny fit, which compiles the kernels into numba's cache."""

from aced.inference.fitting import fitting
from aced.inference.settings import FitSettings
from aced.inference.workers import ONE_CORE
from aced.project.examples import example_counts

if __name__ == "__main__":
    next(fitting(example_counts("small_hospital"), settings=FitSettings(particles=20), workers=ONE_CORE))
