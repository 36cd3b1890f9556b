"""The public Python interface. Import its names from ``crossprom``."""
