# yaml-language-server: $schema=../instrument.schema.json
format: 1
id: dash
name: Disabilities of the Arm, Shoulder and Hand
short_name: DASH
per_side: false

licence:
  owner: Institute for Work & Health
  terms: >-
    Most non-commercial use is free, and commercial software needs a paid licence. A translation
    needs notice beforehand and the Institute's approval.
  name_needs_approval: true
sources:
  - Beaton et al. 2007, the Institute's guide to adaptation, for the items and the scoring
notes:
  - >-
    0 is best. The work and sport modules are optional, are scored apart, and each need all four
    answers.
  - The formula that the 2007 guide displays divides in the wrong place; its text is followed here.

scales:
  difficulty: {codes: [1, 2, 3, 4, 5]}
  interference: {codes: [1, 2, 3, 4, 5]}
  limitation: {codes: [1, 2, 3, 4, 5]}
  severity: {codes: [1, 2, 3, 4, 5]}
  sleep: {codes: [1, 2, 3, 4, 5]}
  agreement: {codes: [1, 2, 3, 4, 5]}

sections:
  activities:
    items: {q1: difficulty, q2: difficulty, q3: difficulty, q4: difficulty, q5: difficulty,
            q6: difficulty, q7: difficulty, q8: difficulty, q9: difficulty, q10: difficulty,
            q11: difficulty}
  more_activities:
    items: {q12: difficulty, q13: difficulty, q14: difficulty, q15: difficulty, q16: difficulty,
            q17: difficulty, q18: difficulty, q19: difficulty, q20: difficulty, q21: difficulty}
  impact:
    items: {q22: interference, q23: limitation}
  symptoms:
    items: {q24: severity, q25: severity, q26: severity, q27: severity, q28: severity, q29: sleep,
            q30: agreement}
  work:
    optional: true
    items: {w1: difficulty, w2: difficulty, w3: difficulty, w4: difficulty}
  sport:
    optional: true
    items: {sp1: difficulty, sp2: difficulty, sp3: difficulty, sp4: difficulty}

scores:
  disability:
    method: mean
    of: [q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11, q12, q13, q14, q15, q16, q17, q18, q19, q20,
         q21, q22, q23, q24, q25, q26, q27, q28, q29, q30]
    at_least: 27
    offset: -25
    factor: 25
    best: low
  work:
    method: mean
    of: [w1, w2, w3, w4]
    offset: -25
    factor: 25
    best: low
  sport:
    method: mean
    of: [sp1, sp2, sp3, sp4]
    offset: -25
    factor: 25
    best: low
