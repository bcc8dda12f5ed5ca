"""Run as a script: a tiny fit, which compiles the kernels into numba's cache."""

from aced.workflow import ONE_CORE, FitSettings, Project, fitting_project
from aced.workflow.examples import example_groups

if __name__ == "__main__":
    next(
        fitting_project(Project.start(*example_groups("small_hospital"), settings=FitSettings(particles=20)), ONE_CORE)
    )
