"""Responses on their way out: to statistics packages, exchange standards and registries."""
