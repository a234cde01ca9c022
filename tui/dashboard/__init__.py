"""The dashboard behind its screens: playing runs, and putting them into words."""
