"""The study's SQLite file: what was received, as it was received."""
