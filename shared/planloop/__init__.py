"""The Python client of planloop."""
