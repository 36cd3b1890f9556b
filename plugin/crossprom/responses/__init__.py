"""The store's records as responses: one instrument, participant, visit and side each.

Records are interpreted whenever they are read, so a corrected study.yaml or column map takes
effect at once. Start with ``reader.ResponseReader``; ``model`` describes what it gives.
"""
