# Edit this file, then run: crossprom check
format: 1
id: $id
title: $title

# With true, the forms show practice prompts and say so. Before patients see a form, import the
# licensed wording (crossprom wording --help) and set this to false.
practice: true

# crossprom instruments lists the built-in ones. The path of your own instrument.yaml works too.
instruments: [$instruments]

# due is in days from the participant's start, and window the days on either side that are on time.
# A label can differ by language, and a visit can have fewer instruments:
#   week6: {label: {da: Seks uger, en: Six weeks}, instruments: [oks], due: 42, window: 14}
visits:
  baseline: {label: Before surgery}
  year1: {label: One year, due: 365, window: 60}

# Scores are also given on this country's metric, where published evidence allows.
reference_country: DK

# participants: participants.xlsx            # columns participant, site and, if known, start_date
# participant_pattern: "[A-Z]{2}-[0-9]{4}"   # the form refuses any other id
# show_scores: false                         # leaves out the closing page of scores

# Logins are never kept here: crossprom asks for them, or reads them from the environment.
# servers:
#   central: {kind: odk, url: "https://odk.example.org", project: 1}
#   hospital: {kind: redcap, url: "https://redcap.example.org/api/"}

# A site's answers come from one of those servers (server: central), or from a folder that you
# fill with exports or with folders copied from tablets (files: inbox/copenhagen).
sites:
  copenhagen: {country: DK, locales: [da, en], files: inbox/copenhagen}
  oslo: {country: NO, locales: [nb], files: inbox/oslo}
  umea: {country: SE, locales: [sv], files: inbox/umea}
