"""Files in a format that has a name, each with its reader."""
