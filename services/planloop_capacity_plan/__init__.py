"""Capacity plans for lines that are ramping up. Private: nothing here is a public API."""
