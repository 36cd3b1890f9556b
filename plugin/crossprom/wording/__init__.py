"""The words on a form: practice prompts, approved wording and interface strings."""
