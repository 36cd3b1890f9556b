format: 1
id: kept
title: A study kept from format 1
instruments: [reach]
visits:
  baseline: {label: {da: Start, nb: Start}}
  year1: {due: 365, window: 30}
reference_country: DK
conversions: [conversions.yaml]
participant_pattern: "[A-Z]{2}-[0-9]{3}"
participants: participants.csv
sites:
  copenhagen: {country: DK, locales: [da], files: inbox/copenhagen}
  oslo: {country: NO, locales: [nb], files: inbox/oslo, map: oslo.yaml}
