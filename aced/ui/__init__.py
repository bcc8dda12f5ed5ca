"""What the pages share: state, background jobs and controls."""

START_PROJECT = "ACED_START_PROJECT"  # the variable that names the project to open on
