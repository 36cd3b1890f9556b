"""Loading the responses that ``validate`` and ``dif`` analyse, from a table or a study."""
