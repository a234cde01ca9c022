"""Doing a batch's runs, on this machine or on a cluster."""
