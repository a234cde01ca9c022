"""From a file, a name or a program's own data to an instance, and back to tables."""
