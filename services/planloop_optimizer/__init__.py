"""Graded allocation, material substitution and the schedule. Private: not a public API."""
