# yaml-language-server: $schema=../instrument.schema.json
format: 1
id: mhhs
name: Modified Harris Hip Score
short_name: mHHS
parent: {id: hhs}

licence:
  owner: >-
    Harris 1969, Journal of Bone and Joint Surgery, as modified by Byrd and Jones 2000; the French
    text is by Bothorel et al. 2024
  terms: >-
    Online forms cite the journal's permission. No source confirms any formal terms, so ask the
    publisher.
sources:
  - Bothorel, Pernoud and Christofilopoulos 2024, for the points, the factor and the rounding
  - The proms and qscorer packages for R, for the rule on blanks
notes:
  - >-
    Choices are coded 1, 2 and so on from the best. Many forms merge the last two choices of
    support, which both give 0 points.
  - >-
    A raw sum that ends in 5 gives a total halfway between two whole numbers. The paper does not say
    which to take; crossprom rounds up, so 15 gives 17.

scales:
  pain: {codes: [1, 2, 3, 4, 5, 6], points: [44, 40, 30, 20, 10, 0]}
  limp: {codes: [1, 2, 3, 4], points: [11, 8, 5, 0]}
  support: {codes: [1, 2, 3, 4, 5, 6, 7], points: [11, 7, 5, 3, 2, 0, 0]}
  distance: {codes: [1, 2, 3, 4, 5], points: [11, 8, 5, 2, 0]}
  stairs: {codes: [1, 2, 3, 4], points: [4, 2, 1, 0]}
  shoes: {codes: [1, 2, 3], points: [4, 2, 0]}
  sitting: {codes: [1, 2, 3], points: [5, 3, 0]}
  transport: {codes: [1, 2], points: [1, 0]}

sections:
  pain:
    items: {pain: pain}
  gait:
    items: {limp: limp, support: support, distance: distance}
  activities:
    items: {stairs: stairs, shoes: shoes, sitting: sitting, transport: transport}

scores:
  raw:
    method: sum
    of: [pain, limp, support, distance, stairs, shoes, sitting, transport]
  total:
    method: sum
    of: [raw]
    factor: 1.1
    decimals: 0

codings:
  points:
    description: Each choice's points (44, 40, 30 and so on for pain) instead of its position.
    from_points: true
