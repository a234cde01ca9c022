"""A run as its consumers see it: settings, snapshots, its past, its file."""
