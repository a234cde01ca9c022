"""The panels and bars of the dashboard, drawn through the Line API."""
