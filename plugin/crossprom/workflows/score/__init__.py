"""Scoring any table, with no study: the ``score`` command and ``crossprom.score``."""
