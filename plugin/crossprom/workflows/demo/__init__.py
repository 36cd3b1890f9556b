"""A practice study with simulated answers, for trying every command without a server."""
