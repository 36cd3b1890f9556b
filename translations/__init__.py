"""Practice wording and the forms' own strings, as gettext catalogs."""
