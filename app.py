"""ACED's dashboard. Start it with `aced`."""

from aced.ui.shell import run_shell

run_shell()
