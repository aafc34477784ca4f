"""Graded allocation, material substitution and the detailed schedule. Private: nothing here is a public API."""
