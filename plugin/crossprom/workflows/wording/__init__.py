"""Wording on its way between files, a study and stand-alone forms."""
