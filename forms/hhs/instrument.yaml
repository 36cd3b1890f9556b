# yaml-language-server: $schema=../instrument.schema.json
format: 1
id: hhs
name: Harris Hip Score
short_name: HHS

licence:
  owner: Harris 1969, Journal of Bone and Joint Surgery; the French text is by Bothorel et al. 2024
  terms: >-
    Online forms cite the journal's permission. No source confirms any formal terms, so ask the
    publisher.
sources:
  - Bothorel, Pernoud and Christofilopoulos 2024, for the points and the bands of motion
  - The Orthoflex implementation and the published index method, for the first two flexion bands
  - The Awell and RKKP implementations, for the points; Awell also for total degrees and blanks
notes:
  - >-
    Choices are coded 1, 2 and so on from the best. Many forms merge the last two choices of
    support, which both give 0 points.
  - >-
    Deformity gives 4 points only if all four findings are within their limits: fixed flexion under
    30 degrees, fixed adduction and fixed internal rotation under 10, and leg lengths less than 3.2
    cm apart. One published form gives a point for each instead.
  - >-
    The two rules for motion can differ by more than a point for the same hip. The banded rule does
    not use internal rotation; the cut-offs of total-degrees rest on one implementation.
  - >-
    Bothorel et al. print 0.04 and 0.08 for the first two flexion bands. The index behind the bands
    gives 0.4 and 0.8, which are used here.
  - >-
    An angle on the edge of two bands counts in the lower, and one past the last band earns that
    band's points.

scales:
  pain: {codes: [1, 2, 3, 4, 5, 6], points: [44, 40, 30, 20, 10, 0]}
  limp: {codes: [1, 2, 3, 4], points: [11, 8, 5, 0]}
  support: {codes: [1, 2, 3, 4, 5, 6, 7], points: [11, 7, 5, 3, 2, 0, 0]}
  distance: {codes: [1, 2, 3, 4, 5], points: [11, 8, 5, 2, 0]}
  stairs: {codes: [1, 2, 3, 4], points: [4, 2, 1, 0]}
  shoes: {codes: [1, 2, 3], points: [4, 2, 0]}
  sitting: {codes: [1, 2, 3], points: [5, 3, 0]}
  transport: {codes: [1, 2], points: [1, 0]}
  limit: {codes: [1, 0]}  # 1 is within the limit
  wide_angle: {max: 180}
  angle: {max: 90}

sections:
  pain:
    items: {pain: pain}
  gait:
    items: {limp: limp, support: support, distance: distance}
  activities:
    items: {stairs: stairs, shoes: shoes, sitting: sitting, transport: transport}
  deformity:
    completed_by: clinician
    items: {fixed_flexion: limit, fixed_adduction: limit, fixed_rotation: limit, leg_length: limit}
  motion:
    completed_by: clinician
    items: {flexion: wide_angle, abduction: angle, adduction: angle, external_rotation: angle,
            internal_rotation: angle}

scores:
  total:
    method: sum
    of: [pain_score, function_score, deformity_score, motion_score]
  pain_score:
    method: sum
    of: [pain]
  function_score:
    method: sum
    of: [limp, support, distance, stairs, shoes, sitting, transport]
  deformity_score:
    method: bands
    of: [fixed_flexion, fixed_adduction, fixed_rotation, leg_length]
    bands:
      - {up_to: 3, value: 0}
      - {value: 4}
  motion_score:
    method: sum
    of: [flexion_band, abduction_band, rotation_band, adduction_band]
  flexion_band:
    method: bands
    of: [flexion]
    hidden: true
    bands:
      - {up_to: 0, value: 0}
      - {up_to: 8, value: 0.4}
      - {up_to: 16, value: 0.8}
      - {up_to: 24, value: 1.2}
      - {up_to: 32, value: 1.6}
      - {up_to: 40, value: 2.0}
      - {up_to: 45, value: 2.25}
      - {up_to: 55, value: 2.55}
      - {up_to: 65, value: 2.85}
      - {up_to: 70, value: 3.0}
      - {up_to: 75, value: 3.15}
      - {up_to: 80, value: 3.3}
      - {up_to: 90, value: 3.6}
      - {up_to: 100, value: 3.75}
      - {value: 3.9}
  abduction_band:
    method: bands
    of: [abduction]
    hidden: true
    bands:
      - {up_to: 0, value: 0}
      - {up_to: 5, value: 0.2}
      - {up_to: 10, value: 0.4}
      - {up_to: 15, value: 0.6}
      - {value: 0.65}
  rotation_band:
    method: bands
    of: [external_rotation]
    hidden: true
    bands:
      - {up_to: 0, value: 0}
      - {up_to: 5, value: 0.1}
      - {up_to: 10, value: 0.2}
      - {value: 0.3}
  adduction_band:
    method: bands
    of: [adduction]
    hidden: true
    bands:
      - {up_to: 0, value: 0}
      - {up_to: 5, value: 0.05}
      - {up_to: 10, value: 0.1}
      - {value: 0.15}

rules:
  banded:
    description: Flexion, abduction, external rotation and adduction each earn points by band.
  total-degrees:
    description: The five angles are added, and the sum earns 0 to 5 points.
    scores:
      motion_score:
        method: bands
        of: [flexion, abduction, adduction, external_rotation, internal_rotation]
        bands:
          - {up_to: 30, value: 0}
          - {up_to: 60, value: 1}
          - {up_to: 100, value: 2}
          - {up_to: 160, value: 3}
          - {up_to: 210, value: 4}
          - {value: 5}

codings:
  points:
    description: Each choice's points (44, 40, 30 and so on for pain) instead of its position.
    from_points: true
