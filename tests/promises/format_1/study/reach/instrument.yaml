format: 1
id: reach
name: An invented questionnaire
scales:
  effort: {codes: [0, 1, 2, 3]}
sections:
  all:
    items: {a: effort, b: effort, c: effort, d: effort, e: effort, f: effort}
scores:
  total: {method: mean, of: [a, b, c, d, e, f], at_least: 5, factor: 6}
codings:
  one-based:
    description: Choices numbered from 1.
    values: {1: 0, 2: 1, 3: 2, 4: 3}
