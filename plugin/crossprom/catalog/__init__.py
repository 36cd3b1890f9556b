"""Finding and loading instruments and conversion sets."""
