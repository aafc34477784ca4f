"""The plant: its tables, its calendar, and what each fact does to it."""
