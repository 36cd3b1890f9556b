# yaml-language-server: $schema=../instrument.schema.json
format: 1
id: hoos_jr
name: Hip disability and Osteoarthritis Outcome Score for Joint Replacement
short_name: HOOS JR
parent: {id: hoos}

licence:
  owner: Hospital for Special Surgery; the items come from HOOS
  terms: >-
    Said to be free of charge, which no source confirms. Whether the terms of HOOS also apply is not
    confirmed either, so ask the owner and Mapi Research Trust.
sources:
  - Lyman et al. 2016 (abstract only)
  - The CMS ACCESS Model FHIR guide, for the items and their LOINC codes
  - CHOIR and one other implementation, whose tables agree in every digit
  - CMS quality measure CMS56, for the score's LOINC code
notes:
  - A blank gives no score. No source confirms that this is the owner's rule.
  - Only the three middle answers have confirmed LOINC codes.

loinc:
  panel: 82316-1
  scores: {total: 82323-7}
  items: {p5: 82317-9, p10: 82318-7, a3: 82319-5, a5: 82320-3, a12: 82321-1, a14: 82322-9}
  answers: {1: LA6752-5, 2: LA6751-7, 3: LA6750-9}

scales:
  severity: {codes: [0, 1, 2, 3, 4]}

sections:
  pain:
    items: {p5: severity, p10: severity}
  adl:
    items: {a3: severity, a5: severity, a12: severity, a14: severity}

scores:
  total:
    method: table
    of: [p5, p10, a3, a5, a12, a14]
    values: {0: 100.000, 1: 92.340, 2: 85.257, 3: 80.550, 4: 76.776, 5: 73.472, 6: 70.426,
             7: 67.516, 8: 64.664, 9: 61.815, 10: 58.930, 11: 55.985, 12: 52.965, 13: 49.858,
             14: 46.652, 15: 43.335, 16: 39.902, 17: 36.363, 18: 32.735, 19: 29.009, 20: 25.103,
             21: 20.805, 22: 15.633, 23: 8.104, 24: 0.000}

codings:
  one-based:
    description: Choices numbered 1 (no problem) to 5.
    values: {1: 0, 2: 1, 3: 2, 4: 3, 5: 4}
