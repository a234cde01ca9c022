"""What the dashboard is opened on: a command line, the form, or a scenario."""
