"""The master schedule and material requirements. Private: nothing here is a public API."""
