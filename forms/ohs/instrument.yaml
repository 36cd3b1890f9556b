# yaml-language-server: $schema=../instrument.schema.json
format: 1
id: ohs
name: Oxford Hip Score
short_name: OHS

licence:
  owner: Oxford University Innovation
  terms: >-
    A licence is always required, and covers the questions, their order and the layout. As a rule it
    is free for non-commercial academic use and publicly funded care.
sources:
  - NHS Digital's PROMs data dictionary v3.4 (2016), for the codes
  - NHS Digital's PROMs methodology guide v12 (2017), for the rule on blanks
  - The Awell implementation, for the items' order and the legacy coding
notes:
  - Items are coded 4 (best) to 0 (worst). Where two boxes are ticked on paper, enter the worse.
  - >-
    One or two blanks count as the mean of the other answers. No source confirms how the owner
    rounds such a total; crossprom keeps two decimals.
  - NHS England's files list the items in another order, so map their columns by name.

scales:
  pain: {codes: [4, 3, 2, 1, 0]}
  difficulty: {codes: [4, 3, 2, 1, 0]}
  walking: {codes: [4, 3, 2, 1, 0]}
  frequency: {codes: [4, 3, 2, 1, 0]}
  ability: {codes: [4, 3, 2, 1, 0]}
  interference: {codes: [4, 3, 2, 1, 0]}

sections:
  first:
    items: {q1: pain, q2: difficulty, q3: difficulty, q4: ability, q5: ability, q6: walking}
  second:
    items: {q7: ability, q8: pain, q9: frequency, q10: frequency, q11: interference, q12: frequency}

scores:
  total:
    method: mean
    of: [q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11, q12]
    at_least: 10
    factor: 12

codings:
  legacy:
    description: The older numbering, 1 (best) to 5 (worst). The total is still 0 to 48.
    values: {1: 4, 2: 3, 3: 2, 4: 1, 5: 0}
