"""Child processes on this machine, and how many cores they may use."""
