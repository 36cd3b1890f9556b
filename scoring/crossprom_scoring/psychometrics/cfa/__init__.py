"""One-factor confirmatory factor analysis of ordinal items (WLSMV)."""
