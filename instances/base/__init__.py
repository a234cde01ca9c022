"""What every layer uses: errors, warnings, size limits, declared options and CSV."""
