# Written by crossprom dif. To use it, name this file under conversions in study.yaml.
format: 1
id: reach_dif_c14c57ae
instrument: reach
title: An invented questionnaire in DK and NO
citation: 'Unpublished. crossprom 0.1.0 on: simulated.csv'
population: 'One response from each person: 300 in DK and 300 in NO.'
provenance:
  method: Graphical log-linear Rasch model; 95% percentile bootstrap intervals
  crossprom: 0.1.0
  source: simulated.csv
  practice: false
  group: country
  reference: DK
  criterion: tests
  seed: 1
  draws: 200
  answers_sha256: c14c57ae2bf8d7817bb28a3af1bc9c7a8165d467cb15bdf754eea68fa5e75138
  notes: []
  scores:
    total:
      persons:
        DK: 300
        "NO": 300
      terms: searched
      dependent: []
      cautions: []
versions:
  DK:
    country: DK
    locales: [da]
  "NO":
    country: "NO"
    locales: [nb]
scores:
  total:
    verdict: convert
    reason: c works differently between the groups. The other 5 items link them, so scores can be converted.
    dif_items: [c]
    table:
      DK:
        - 0.00
        - 1.00
        - 2.00
        - 3.00
        - 4.00
        - 5.00
        - 6.00
        - 7.00
        - 8.00
        - 9.00
        - 10.00
        - 11.00
        - 12.00
        - 13.00
        - 14.00
        - 15.00
        - 16.00
        - 17.00
        - 18.00
      "NO":
        - 0.00
        - 1.28
        - 2.46
        - 3.58
        - 4.65
        - 5.69
        - 6.71
        - 7.70
        - 8.68
        - 9.65
        - 10.61
        - 11.56
        - 12.51
        - 13.44
        - 14.37
        - 15.29
        - 16.20
        - 17.11
        - 18.00
    intervals:
      "NO":
        - [0.00, 0.00]
        - [1.14, 1.47]
        - [2.25, 2.68]
        - [3.35, 3.78]
        - [4.45, 4.86]
        - [5.49, 5.90]
        - [6.51, 6.91]
        - [7.51, 7.90]
        - [8.51, 8.87]
        - [9.49, 9.83]
        - [10.47, 10.77]
        - [11.43, 11.71]
        - [12.38, 12.66]
        - [13.32, 13.59]
        - [14.26, 14.50]
        - [15.20, 15.41]
        - [16.13, 16.29]
        - [17.07, 17.16]
        - [18.00, 18.00]
