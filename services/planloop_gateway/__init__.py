"""Validates, numbers and stores every fact. Private: nothing here is a public API."""
