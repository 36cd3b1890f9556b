format: 1
id: ispor
title: ISPOR's ten steps
source: >-
  The ISPOR task force's steps (Wild et al., 2005), as set out in Bothorel H, Pernoud A,
  Christofilopoulos P. Translation and Cross-Cultural Adaptation into French of the Harris Hip
  Score and the Modified Harris Hip Score. Patient Related Outcome Measures.
traits:
  informed: knows what is measured
  bilingual: fluent in both languages
roles:
  project manager: {codes: [PM]}
  forward translator: {codes: [T1, T2], translation: true}
  back-translator: {codes: [BT1, BT2], translation: true}
  interviewer: {}
  proofreader: {}
  developer: {}
  other: {}
stages:
  - id: team
    kind: team
    number: 1
    title: Preparation
    task: List who takes part. You can add people later by handing this sheet in again.
    requires:
      - {id: manager, text: The work has a project manager, check: people,
         roles: [project manager], at_least: 1}

  - id: forward
    kind: forward
    number: 2
    title: Forward translation
    task: Translate each row on your own. Carry over the meaning rather than the words.
    translation: true
    role: forward translator
    requires:
      - {id: forward-count, text: Two or more forward translations, check: people,
         roles: [forward translator], at_least: 2}
      - {id: forward-distinct, text: Each forward translation is by a different person,
         check: distinct, roles: [forward translator]}
      - {id: forward-mother-tongue, text: Forward translators work into their mother tongue,
         check: people, roles: [forward translator], mother_tongue: target}
      - {id: forward-fluent, text: Forward translators are fluent in both languages, check: people,
         roles: [forward translator], having: {bilingual: true}}

  - id: reconciliation
    kind: review
    number: 3
    title: Reconciliation
    task: The translators and the project manager make one version out of the translations.
    translation: true
    version: reconciled
    shows: [forward]
    requires:
      - {id: reconciliation-log, text: Every discrepancy in the reconciliation is logged,
         check: documented}

  - id: back
    kind: back
    number: 4
    title: Back-translation
    task: Translate each row on your own, keeping close to what it says.
    translation: true
    role: back-translator
    requires:
      - {id: back-count, text: Two or more back-translations, check: people,
         roles: [back-translator], at_least: 2}
      - {id: back-mother-tongue, text: Back-translators work into their mother tongue,
         check: people, roles: [back-translator], mother_tongue: source}
      - {id: back-fluent, text: Back-translators are fluent in both languages, check: people,
         roles: [back-translator], having: {bilingual: true}}
      - {id: back-naive, text: No back-translator knows the questionnaire, check: people,
         roles: [back-translator], having: {informed: false}}
      - {id: back-distinct, text: No back-translator has had another part in the translation,
         check: distinct, roles: [back-translator, forward translator, project manager]}

  - id: back-review
    kind: review
    number: 5
    title: Back-translation review
    task: Look for meaning that was lost or added on the way back, and mend the translation.
    translation: true
    version: reviewed
    shows: [reconciliation, back]
    requires:
      - {id: back-review-log, text: Every change after back-translation is logged,
         check: documented}

  - id: harmonisation
    kind: review
    number: 6
    title: Harmonisation
    task: Check that this version says what the versions in other languages say.
    version: harmonised
    shows_other_languages: true
    requires:
      - {id: harmonisation-log, text: Every change in harmonisation is logged, check: documented}

  - id: prompts
    kind: prompts
    title: The pre-test's own questions
    task: Word the questions that the pre-test asks about each item.

  - id: pretest
    kind: pretest
    number: 7
    title: Cognitive debriefing
    task: A small group of patients answers each item and rates how well they understand it.
    requires:
      # The source asks for a small sample, and had eight. Five is the lower end of the small
      # group in Krogsgaard et al., Box 1.
      - {id: pretest-size, text: At least 5 people take the pre-test, check: sample, at_least: 5}
      - {id: pretest-patients, text: The participants are patients from the target group,
         check: stated, fields: [patients]}

  - id: pretest-review
    kind: review
    number: 8
    title: Review of the debriefing
    task: The translators and the project manager answer what the patients found hard.
    version: debriefed
    shows: [pretest]
    requires:
      - {id: pretest-understood, text: Each item has a median rating of 7 or more or is reworded,
         check: understood}
      - {id: pretest-log, text: Every finding and change after the pre-test is logged,
         check: documented}

  - id: proofreading
    kind: review
    number: 9
    title: Proofreading
    task: Correct spelling, grammar and punctuation.
    version: final
    logs_equivalence: false
    requires:
      - {id: proofreading-log, text: Every correction is logged, check: documented}

  - id: submission
    kind: submission
    number: 10
    title: Final report
    task: Say who applies, and what further testing was done.
    requires:
      - {id: psychometrics, text: Measurement properties are tested again, check: stated,
         fields: [reliability, validity, responsiveness, other_testing], optional: true}
