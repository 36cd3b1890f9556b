"""Compile, collect, convert and export patient-reported outcome measures."""
