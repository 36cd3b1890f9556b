"""Printable forms, for when a tablet fails."""
