"""Registries: each is a profile, which is data. The built-in ones are in ``profiles``."""
