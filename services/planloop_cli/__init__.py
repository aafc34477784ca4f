"""The commands and the supervisor. Private: nothing here is a public API."""
