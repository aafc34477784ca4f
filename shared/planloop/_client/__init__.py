"""The HTTP client behind `planloop.Client`."""
