# yaml-language-server: $schema=../instrument.schema.json
format: 1
id: koos_jr
name: Knee injury and Osteoarthritis Outcome Score for Joint Replacement
short_name: KOOS JR
parent: {id: koos}

licence:
  owner: Hospital for Special Surgery; the items come from KOOS
  terms: >-
    Said to be free of charge, which no source confirms. Whether the terms of KOOS also apply is not
    confirmed either, so ask the owner and Mapi Research Trust.
sources:
  - The CMS ACCESS Model FHIR guide, for the items and their LOINC codes
  - CHOIR and four other implementations, whose tables agree in every digit
  - CMS quality measure CMS66, for the panel's LOINC code
notes:
  - A blank gives no score. No source confirms that this is the owner's rule.
  - Only the three middle answers have confirmed LOINC codes.
  - >-
    One public FHIR example has another table (91.116 for a sum of 1). It contradicts all five
    implementations, and is not used.

loinc:
  panel: 82324-5
  scores: {total: 82332-8}
  items: {s6: 82325-2, p2: 82326-0, p3: 82327-8, p6: 82328-6, p9: 82329-4, a3: 82330-2, a5: 82331-0}
  answers: {1: LA6752-5, 2: LA6751-7, 3: LA6750-9}

scales:
  severity: {codes: [0, 1, 2, 3, 4]}

sections:
  stiffness:
    items: {s6: severity}
  pain:
    items: {p2: severity, p3: severity, p6: severity, p9: severity}
  adl:
    items: {a3: severity, a5: severity}

scores:
  total:
    method: table
    of: [s6, p2, p3, p6, p9, a3, a5]
    values: {0: 100.000, 1: 91.975, 2: 84.600, 3: 79.914, 4: 76.332, 5: 73.342, 6: 70.704,
             7: 68.284, 8: 65.994, 9: 63.776, 10: 61.583, 11: 59.381, 12: 57.140, 13: 54.840,
             14: 52.465, 15: 50.012, 16: 47.487, 17: 44.905, 18: 42.281, 19: 39.625, 20: 36.931,
             21: 34.174, 22: 31.307, 23: 28.251, 24: 24.875, 25: 20.941, 26: 15.939, 27: 8.291,
             28: 0.000}

codings:
  one-based:
    description: Choices numbered 1 (no problem) to 5.
    values: {1: 0, 2: 1, 3: 2, 4: 3, 5: 4}
