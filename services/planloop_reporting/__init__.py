"""The plan tables, the event feed, exports and the web page. Nothing here is a public API."""
