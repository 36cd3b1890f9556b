"""The steps of ``adapt``: making a new language version by a published protocol."""
