"""Instruments, exact scoring, conversion and psychometrics. Values in, values out."""
