"""Syncing from a site's ``files:`` folder: tablets' XML, servers' exports, and other tables."""
