"""The plan tables, the event feed, exports and the web page. Private: nothing here is a public API."""
