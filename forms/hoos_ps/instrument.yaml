# yaml-language-server: $schema=../instrument.schema.json
format: 1
id: hoos_ps
name: HOOS Physical Function Short Form
short_name: HOOS-PS
parent: {id: hoos}

licence:
  owner: Ewa Roos; managed by Mapi Research Trust
  terms: >-
    Permission is always required. Academic use is free; companies, hospitals and health care
    organisations pay.
sources:
  - The Awell implementation, for the items, the table and the rule on blanks
  - The LROI PROMs schema v9.2, which has the same items
notes:
  - >-
    The score is published in both directions. Here 100 is best; for the original papers' direction,
    subtract it from 100.
  - The table rests on one implementation, and has not been compared with the owner's.
  - Only the panel has a confirmed LOINC code.

loinc:
  panel: 98945-9

scales:
  severity: {codes: [0, 1, 2, 3, 4]}

sections:
  function:
    items: {a1: severity, a13: severity, a14: severity, sp2: severity, sp3: severity}

scores:
  total:
    method: table
    of: [a1, a13, a14, sp2, sp3]
    values: {0: 100.0, 1: 95.4, 2: 91.2, 3: 87.3, 4: 83.6, 5: 80.0, 6: 76.6, 7: 73.1, 8: 69.6,
             9: 66.1, 10: 62.3, 11: 58.3, 12: 53.9, 13: 49.2, 14: 44.1, 15: 38.4, 16: 32.1,
             17: 25.2, 18: 17.6, 19: 9.2, 20: 0.0}

codings:
  one-based:
    description: Choices numbered 1 (no problem) to 5.
    values: {1: 0, 2: 1, 3: 2, 4: 3, 5: 4}
