# yaml-language-server: $schema=../instrument.schema.json
format: 1
id: hoos_12
name: 12-item short form of HOOS
short_name: HOOS-12
parent: {id: hoos}

licence:
  owner: Ewa Roos; managed by Mapi Research Trust
  terms: >-
    Permission is always required. Academic use is free; companies, hospitals and health care
    organisations pay.
sources:
  - Gandek et al. 2019 (at second hand), for the items
  - koos.nu, for the scoring of KOOS-12
notes:
  - No source confirms the items' order. Compare it with your licensed form.
  - >-
    A scale needs two of its four items. That is the rule of KOOS-12, and no source confirms it for
    HOOS-12.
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
    items: {p1: recurrence, p4: severity, p5: severity, p7: severity}
  function:
    items: {a3: severity, a4: severity, a7: severity, sp4: severity}
  qol:
    items: {q1: recurrence, q2: extent, q3: extent, q4: severity}

scores:
  pain:
    method: mean
    of: [p1, p4, p5, p7]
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
