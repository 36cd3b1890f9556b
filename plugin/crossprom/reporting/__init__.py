"""The page for a study meeting: who has answered, what is missing, and the scores so far."""
