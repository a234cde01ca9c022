"""What every layer uses: errors and warnings, declared options and their spelling, registries,
size limits, and the writing of CSV and of stored files.
"""
