# yaml-language-server: $schema=../instrument.schema.json
format: 1
id: quickdash
name: Shortened Disabilities of the Arm, Shoulder and Hand
short_name: QuickDASH
per_side: false
parent:
  id: dash
  items: {q1: q1, q2: q7, q3: q10, q4: q14, q5: q16, q6: q18, q7: q22, q8: q23, q9: q24, q10: q26,
          q11: q29}

licence:
  owner: Institute for Work & Health
  terms: >-
    Most non-commercial use is free, and commercial software needs a paid licence. A translation
    needs notice beforehand and the Institute's approval.
  name_needs_approval: true
sources:
  - Beaton et al. 2007, the Institute's guide to adaptation, for the items and the scoring
  - Public copies of the form, and the Awell and proms implementations, for the one blank
notes:
  - >-
    0 is best. The work and sport modules are optional, are scored apart, and each need all four
    answers.
  - >-
    The Institute's 2007 guide allows no blank, while later forms and programs allow one. Its
    current scoring sheet has not been checked.

scales:
  difficulty: {codes: [1, 2, 3, 4, 5]}
  interference: {codes: [1, 2, 3, 4, 5]}
  limitation: {codes: [1, 2, 3, 4, 5]}
  severity: {codes: [1, 2, 3, 4, 5]}
  sleep: {codes: [1, 2, 3, 4, 5]}

sections:
  activities:
    items: {q1: difficulty, q2: difficulty, q3: difficulty, q4: difficulty, q5: difficulty,
            q6: difficulty}
  impact:
    items: {q7: interference, q8: limitation}
  symptoms:
    items: {q9: severity, q10: severity, q11: sleep}
  work:
    optional: true
    items: {w1: difficulty, w2: difficulty, w3: difficulty, w4: difficulty}
  sport:
    optional: true
    items: {sp1: difficulty, sp2: difficulty, sp3: difficulty, sp4: difficulty}

scores:
  disability:
    method: mean
    of: [q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11]
    at_least: 10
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

rules:
  one-blank:
    description: Ten of the eleven items must be answered.
  "2007":
    description: All eleven items must be answered, as in the 2007 guide.
    scores:
      disability:
        method: mean
        of: [q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11]
        offset: -25
        factor: 25
        best: low
