"""The records as tables, in words, as CSV files and as the journal's page."""
