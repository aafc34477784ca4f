"""Working days, resource hours and today's date. Private: nothing here is a public API."""
