"""Child processes on this machine: a `pool` of workers, and `detaching` from the terminal."""
