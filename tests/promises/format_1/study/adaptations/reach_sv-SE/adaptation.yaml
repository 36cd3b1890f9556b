# Written by `crossprom adapt`. Do not edit: hand in a corrected sheet instead.
format: 1
instrument: reach
date: 2026-12-21
source:
  locale: da
  country: DK
target:
  locale: sv-SE
  country: SE
source_version: da-v1-3c4548
copyright: Model-written for a test
practice: false
original:
  title: Opdigtet skema
  item.a: Prøvespørgsmål a
  choice.effort.0: Nul
  choice.effort.1: Lidt
  choice.effort.2: Noget
  choice.effort.3: Meget
  item.b: Prøvespørgsmål b
  item.c: Prøvespørgsmål c
  item.d: Prøvespørgsmål d
  item.e: Prøvespørgsmål e
  item.f: Prøvespørgsmål f
  score.total: Sum
protocol:
  format: 1
  id: beaton
  title: Beaton's stages I to VI
  source: Beaton D, Bombardier C, Guillemin F, Ferraz MB. Recommendations for the Cross-Cultural Adaptation of the DASH & QuickDASH Outcome Measures. Institute for Work & Health, 2007.
  traits:
    informed: knows what is measured
    clinical: health-care background
    committee: on the committee
  roles:
    forward translator:
      codes: [T1, T2]
      translation: true
    recorder:
      codes: [R1]
      translation: true
    back-translator:
      codes: [BT1, BT2]
      translation: true
    methodologist:
      codes: [M1]
    clinician:
      codes: [C1]
    language expert:
      codes: [L1]
    pre-test coordinator:
      codes: [PC]
    developer: {}
    other: {}
  stages:
    - id: team
      kind: team
      title: Team
      task: List who takes part. You can add people later by handing this sheet in again.
    - id: forward
      kind: forward
      number: I
      title: Forward translation
      task: Translate each row on your own, in words that a child of twelve would follow.
      translation: true
      role: forward translator
      requires:
        - id: forward-count
          text: Two or more forward translations
          check: people
          roles: [forward translator]
          at_least: 2
        - id: forward-distinct
          text: Each forward translation is by a different person
          check: distinct
          roles: [forward translator]
        - id: forward-mother-tongue
          text: Forward translators work into their mother tongue
          check: people
          roles: [forward translator]
          mother_tongue: target
        - id: forward-informed
          text: Exactly one forward translator knows what is measured
          check: people
          roles: [forward translator]
          having:
            informed: true
          at_least: 1
          at_most: 1
        - id: forward-naive
          text: A forward translator does not know what is measured
          check: people
          roles: [forward translator]
          having:
            informed: false
          at_least: 1
    - id: synthesis
      kind: review
      number: II
      title: Synthesis
      task: The translators and the recorder merge the translations into one that all of them accept.
      translation: true
      version: T12
      shows: [forward]
      requires:
        - id: synthesis-recorder
          text: A recorder leads the synthesis
          check: people
          roles: [recorder]
          at_least: 1
        - id: synthesis-neutral
          text: The recorder is not one of the forward translators
          check: distinct
          roles: [recorder, forward translator]
        - id: synthesis-log
          text: Every discrepancy in the synthesis is logged
          check: documented
    - id: back
      kind: back
      number: III
      title: Back-translation
      task: Translate each row on your own, keeping close to what it says.
      translation: true
      role: back-translator
      requires:
        - id: back-count
          text: Two or more back-translations
          check: people
          roles: [back-translator]
          at_least: 2
        - id: back-mother-tongue
          text: Back-translators work into their mother tongue
          check: people
          roles: [back-translator]
          mother_tongue: source
        - id: back-naive
          text: No back-translator knows what is measured
          check: people
          roles: [back-translator]
          having:
            informed: false
        - id: back-distinct
          text: No back-translator has had another part in the translation
          check: distinct
          roles: [back-translator, forward translator, recorder]
    - id: committee
      kind: review
      number: IV
      title: Expert committee
      task: The committee weighs every version against the original and settles the wording to test.
      version: pre-final
      shows: [forward, synthesis, back]
      requires:
        - id: committee-methodologist
          text: A methodologist is on the committee
          check: people
          roles: [methodologist]
          having:
            committee: true
          at_least: 1
        - id: committee-clinician
          text: A health professional is on the committee
          check: people
          roles: [clinician]
          having:
            committee: true
          at_least: 1
        - id: committee-language
          text: A language expert is on the committee
          check: people
          roles: [language expert]
          having:
            committee: true
          at_least: 1
        - id: committee-translators
          text: All translators and the recorder are on the committee
          check: people
          roles: [forward translator, recorder, back-translator]
          having:
            committee: true
        - id: committee-log
          text: Every change by the committee is logged
          check: documented
    - id: prompts
      kind: prompts
      title: The pre-test's own questions
      task: Word the questions that the pre-test asks about each item.
    - id: pretest
      kind: pretest
      number: V
      title: Pre-test
      task: People from the target group answer each item, rate it, and say what they took it to mean.
      requires:
        - id: pretest-size
          text: At least 30 people take the pre-test
          check: sample
          at_least: 30
        - id: pretest-probe
          text: Participants are interviewed about the items
          check: stated
          fields: [interviews]
        - id: pretest-probe-notes
          text: The interviews are reported
          check: stated
          fields: [interview_notes]
    - id: pretest-review
      kind: review
      title: Review of the pre-test
      task: The committee answers what the pre-test found, and settles the final wording.
      version: final
      shows: [pretest]
      requires:
        - id: pretest-understood
          text: Each item has a median rating of 7 or more or is reworded
          check: understood
        - id: pretest-log
          text: Every finding and change after the pre-test is logged
          check: documented
    - id: submission
      kind: submission
      number: VI
      title: Submission to the owner
      task: Say who applies, and what further testing was done.
      requires:
        - id: psychometrics
          text: Measurement properties are tested again
          check: stated
          fields: [reliability, validity, responsiveness, other_testing]
          optional: true
