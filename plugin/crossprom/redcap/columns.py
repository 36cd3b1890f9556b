"""The columns that REDCap adds to a record's rows, and the names that it puts in them."""

EVENT = "redcap_event_name"
FORM = "redcap_repeat_instrument"
INSTANCE = "redcap_repeat_instance"
GROUP = "redcap_data_access_group"
PLACE = (EVENT, FORM, INSTANCE)
"""With the record id, these tell one row from another."""

NAME_LETTERS = 18
"""REDCap cuts the unique name of an event or a group to this length."""
