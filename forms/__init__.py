"""Built-in instruments and their conversion sets, as data."""
