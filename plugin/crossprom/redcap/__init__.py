"""All that knows REDCap: calculations, dictionaries, records and the API."""
