# yaml-language-server: $schema=../instrument.schema.json
format: 1
id: hoos
name: Hip disability and Osteoarthritis Outcome Score
short_name: HOOS

licence:
  owner: Ewa Roos; managed by Mapi Research Trust
  terms: >-
    Permission is always required. Academic use is free; companies, hospitals and health care
    organisations pay.
sources:
  - Public copies of the form and the Awell implementation, for the items and the formula
  - The proms package for R, for the rule on blanks
  - CMS quality measure CMS56 and the CMS ACCESS Model FHIR guide, for the LOINC codes
notes:
  - >-
    Some programs follow an older rule, at most two blanks in a subscale, and so score other rows.
    No source confirms the year in which the rule changed.
  - No source confirms a rule for rounding; crossprom keeps two decimals.
  - Only the six items that HOOS JR shares have confirmed LOINC codes.
  - WOMAC is left out, because no source confirms how it follows from these answers.

loinc:
  panel: 72092-0
  scores: {symptoms: 72096-1, pain: 72097-9, adl: 72095-3, sport: 72094-6, qol: 72093-8}
  items: {p5: 82317-9, p10: 82318-7, a3: 82319-5, a5: 82320-3, a12: 82321-1, a14: 82322-9}

scales:
  frequency: {codes: [0, 1, 2, 3, 4]}
  recurrence: {codes: [0, 1, 2, 3, 4]}
  severity: {codes: [0, 1, 2, 3, 4]}
  extent: {codes: [0, 1, 2, 3, 4]}

sections:
  symptoms:
    items: {s1: frequency, s2: severity, s3: severity}
  stiffness:
    items: {s4: severity, s5: severity}
  pain:
    items: {p1: recurrence, p2: severity, p3: severity, p4: severity, p5: severity, p6: severity,
            p7: severity, p8: severity, p9: severity, p10: severity}
  adl:
    items: {a1: severity, a2: severity, a3: severity, a4: severity, a5: severity, a6: severity,
            a7: severity, a8: severity, a9: severity, a10: severity, a11: severity, a12: severity,
            a13: severity, a14: severity, a15: severity, a16: severity, a17: severity}
  sport:
    items: {sp1: severity, sp2: severity, sp3: severity, sp4: severity}
  qol:
    items: {q1: recurrence, q2: extent, q3: extent, q4: severity}

scores:
  symptoms:
    method: mean
    of: [s1, s2, s3, s4, s5]
    at_least: 3
    offset: 100
    factor: -25
  pain:
    method: mean
    of: [p1, p2, p3, p4, p5, p6, p7, p8, p9, p10]
    at_least: 5
    offset: 100
    factor: -25
  adl:
    method: mean
    of: [a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11, a12, a13, a14, a15, a16, a17]
    at_least: 9
    offset: 100
    factor: -25
  sport:
    method: mean
    of: [sp1, sp2, sp3, sp4]
    at_least: 2
    offset: 100
    factor: -25
  qol:
    method: mean
    of: [q1, q2, q3, q4]
    at_least: 2
    offset: 100
    factor: -25

codings:
  one-based:
    description: Choices numbered 1 (no problem) to 5.
    values: {1: 0, 2: 1, 3: 2, 4: 3, 5: 4}
