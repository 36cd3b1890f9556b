# yaml-language-server: $schema=../instrument.schema.json
format: 1
id: koos_12
name: 12-item short form of KOOS
short_name: KOOS-12
parent: {id: koos}

licence:
  owner: Ewa Roos; managed by Mapi Research Trust
  terms: >-
    Permission is always required. Academic use is free; companies, hospitals and health care
    organisations pay.
sources:
  - >-
    Gandek et al. 2019 (abstract only) and koos.nu, for the scales, the summary and the rule on
    blanks
  - The A2CPS study's export, for the items
notes:
  - >-
    The summary needs all three scales, which no source confirms. It is the mean of their unrounded
    values.
  - No source confirms a rule for rounding; crossprom keeps two decimals.

scales:
  recurrence: {codes: [0, 1, 2, 3, 4]}
  severity: {codes: [0, 1, 2, 3, 4]}
  extent: {codes: [0, 1, 2, 3, 4]}

sections:
  pain:
    items: {p1: recurrence, p5: severity, p6: severity, p8: severity}
  function:
    items: {a3: severity, a4: severity, a7: severity, sp4: severity}
  qol:
    items: {q1: recurrence, q2: extent, q3: extent, q4: severity}

scores:
  pain:
    method: mean
    of: [p1, p5, p6, p8]
    at_least: 2
    offset: 100
    factor: -25
  function:
    method: mean
    of: [a3, a4, a7, sp4]
    at_least: 2
    offset: 100
    factor: -25
  qol:
    method: mean
    of: [q1, q2, q3, q4]
    at_least: 2
    offset: 100
    factor: -25
  summary:
    method: mean
    of: [pain, function, qol]

codings:
  one-based:
    description: Choices numbered 1 (no problem) to 5.
    values: {1: 0, 2: 1, 3: 2, 4: 3, 5: 4}
