"""The report of a decode, and the diagnosis of one that failed."""
