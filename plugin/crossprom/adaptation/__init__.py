"""Making a new language version of an instrument, and keeping the record that proves how."""
