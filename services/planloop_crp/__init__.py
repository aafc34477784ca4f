"""Promising and finite capacity. Private: nothing here is a public API."""
