# yaml-language-server: $schema=../instrument.schema.json
format: 1
id: koos_ps
name: KOOS Physical Function Short Form
short_name: KOOS-PS
parent: {id: koos}

licence:
  owner: Ewa Roos; managed by Mapi Research Trust
  terms: >-
    Permission is always required. Academic use is free; companies, hospitals and health care
    organisations pay.
sources:
  - The Awell implementation, for the items, the table and the rule on blanks
notes:
  - >-
    The score is published in both directions. Here 100 is best; for the original papers' direction,
    subtract it from 100.
  - The table rests on one implementation, and has not been compared with the owner's.

scales:
  severity: {codes: [0, 1, 2, 3, 4]}

sections:
  function:
    items: {a10: severity, a9: severity, a3: severity, a5: severity, sp4: severity, sp5: severity,
            sp1: severity}

scores:
  total:
    method: table
    of: [a10, a9, a3, a5, sp4, sp5, sp1]
    values: {0: 100.0, 1: 94.4, 2: 89.5, 3: 85.2, 4: 81.4, 5: 78.0, 6: 75.1, 7: 72.5, 8: 70.3,
             9: 68.2, 10: 66.4, 11: 64.7, 12: 63.0, 13: 61.4, 14: 59.7, 15: 58.0, 16: 56.0,
             17: 53.9, 18: 51.5, 19: 48.8, 20: 45.6, 21: 42.1, 22: 38.0, 23: 33.4, 24: 28.2,
             25: 22.3, 26: 15.7, 27: 8.2, 28: 0.0}

codings:
  one-based:
    description: Choices numbered 1 (no problem) to 5.
    values: {1: 0, 2: 1, 3: 2, 4: 3, 5: 4}
