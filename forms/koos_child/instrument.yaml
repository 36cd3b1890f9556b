# yaml-language-server: $schema=../instrument.schema.json
format: 1
id: koos_child
name: Knee injury and Osteoarthritis Outcome Score for Children
short_name: KOOS-Child
version: "2.0"

licence:
  owner: Ewa Roos; managed by Mapi Research Trust
  terms: >-
    Permission is always required. Academic use is free; companies, hospitals and health care
    organisations pay.
sources:
  - Junge and Juul-Kristensen (about 2014), the Danish version, for the items
  - koos.nu, for the change from version 1.0
  - The Awell and CHOIR implementations of KOOS, for the formula
notes:
  - >-
    Items are coded by position, 0 for no problem, also where the labels run the other way (s4, s5,
    q3).
  - >-
    A subscale needs half of its items. That is the rule of the adult KOOS, and no source confirms
    it for KOOS-Child.
  - No source confirms a rule for rounding; crossprom keeps two decimals.
  - >-
    The ids skip the nine items that version 2.0 dropped, so answers to version 1.0 score as 2.0. A
    form marked LK 2.1 is said to exist, and has not been compared.

scales:
  frequency: {codes: [0, 1, 2, 3, 4]}
  ability: {codes: [0, 1, 2, 3, 4]}
  recurrence: {codes: [0, 1, 2, 3, 4]}
  severity: {codes: [0, 1, 2, 3, 4]}
  extent: {codes: [0, 1, 2, 3, 4]}
  trust: {codes: [0, 1, 2, 3, 4]}

sections:
  symptoms:
    items: {s1: frequency, s2: frequency, s3: frequency, s4: ability, s5: ability}
  stiffness:
    items: {s6: severity, s7: severity}
  pain:
    items: {p1: recurrence, p2: severity, p3: severity, p4: severity, p6a: severity, p6b: severity,
            p8a: severity, p9: severity}
  adl:
    items: {a1: severity, a2: severity, a3: severity, a5: severity, a7: severity, a10: severity,
            a12: severity, a13: severity, a14: severity, a16: severity, a17: severity}
  sport:
    items: {sp1: severity, sp2: severity, sp3: severity, sp4: severity, sp5: severity,
            spn6: severity, spn7: severity}
  qol:
    items: {q1: recurrence, q2: extent, q3: trust, q4: severity, qn5: severity, qn6: severity}

scores:
  symptoms:
    method: mean
    of: [s1, s2, s3, s4, s5, s6, s7]
    at_least: 4
    offset: 100
    factor: -25
  pain:
    method: mean
    of: [p1, p2, p3, p4, p6a, p6b, p8a, p9]
    at_least: 4
    offset: 100
    factor: -25
  adl:
    method: mean
    of: [a1, a2, a3, a5, a7, a10, a12, a13, a14, a16, a17]
    at_least: 6
    offset: 100
    factor: -25
  sport:
    method: mean
    of: [sp1, sp2, sp3, sp4, sp5, spn6, spn7]
    at_least: 4
    offset: 100
    factor: -25
  qol:
    method: mean
    of: [q1, q2, q3, q4, qn5, qn6]
    at_least: 3
    offset: 100
    factor: -25

codings:
  one-based:
    description: Choices numbered 1 (no problem) to 5.
    values: {1: 0, 2: 1, 3: 2, 4: 3, 5: 4}
