format: 1
id: dual-panel
title: Dual-panel translation
source: >-
  Krogsgaard MR, Brodersen J, Christensen KB, et al. How to translate and locally adapt a PROM.
  Assessment of cross-cultural differential item functioning. Supplement, Box 2.
traits:
  bilingual: fluent in both languages
  professional: professional translator or clinical researcher
  local: lives in the target setting
  affected: connected to the condition
roles:
  bilingual panellist: {codes: [B1, B2, B3], translation: true}
  lay panellist: {codes: [L1, L2, L3]}
  interviewer: {codes: [I1]}
  developer: {}
  other: {}
stages:
  - id: team
    kind: team
    title: Team
    task: List who takes part. You can add people later by handing this sheet in again.

  - id: bilingual-panel
    kind: review
    number: 1
    title: Bilingual panel
    task: Agree, as a group, on a translation of each row. The meaning matters more than the words.
    translation: true
    version: draft
    requires:
      - {id: bilingual-size, text: The bilingual panel has 3 to 5 members, check: people,
         roles: [bilingual panellist], at_least: 3, at_most: 5}
      - {id: bilingual-distinct, text: Its members are different people, check: distinct,
         roles: [bilingual panellist]}
      - {id: bilingual-fluent, text: Its members are fluent in both languages, check: people,
         roles: [bilingual panellist], having: {bilingual: true}}
      - {id: bilingual-lay, text: No member is a professional translator or clinical researcher,
         check: people, roles: [bilingual panellist], having: {professional: false}}

  - id: lay-panel
    kind: review
    number: 2
    title: Lay panel
    task: Read each row as a group, and reword whatever people here would not say or follow.
    version: pre-final
    shows_original: false
    requires:
      - {id: lay-size, text: The lay panel has 3 to 5 members, check: people,
         roles: [lay panellist], at_least: 3, at_most: 5}
      - {id: lay-distinct, text: Nobody sits on both panels or twice on one, check: distinct,
         roles: [lay panellist, bilingual panellist]}
      - {id: lay-local, text: Its members live in the target setting, check: people,
         roles: [lay panellist], having: {local: true}}
      - {id: lay-monolingual, text: No member is fluent in both languages, check: people,
         roles: [lay panellist], having: {bilingual: false}}
      - {id: lay-unaffected, text: No member is connected to the condition, check: people,
         roles: [lay panellist], having: {affected: false}}
      - {id: lay-log, text: Every change by the lay panel is logged, check: documented}

  - id: prompts
    kind: prompts
    title: The pre-test's own questions
    task: Word the questions that the pre-test asks about each item.

  - id: pretest
    kind: pretest
    number: 3
    title: Cognitive interviews
    task: Patients, one at a time, think aloud as they answer, while an interviewer takes notes.
    requires:
      - {id: interviewer, text: An interviewer leads the sessions, check: people,
         roles: [interviewer], at_least: 1}
      # Box 2 gives no number. Five is the lower end of the small group in Box 1.
      - {id: pretest-size, text: At least 5 people take the pre-test, check: sample, at_least: 5}
      - {id: pretest-patients, text: The participants are patients from the target group,
         check: stated, fields: [patients]}
      - {id: pretest-probe, text: Participants are interviewed about the items, check: stated,
         fields: [interviews]}

  - id: pretest-review
    kind: review
    title: Review of the interviews
    task: Answer what the interviews found, and settle the final wording.
    version: final
    shows: [pretest]
    requires:
      - {id: pretest-understood, text: Each item has a median rating of 7 or more or is reworded,
         check: understood}
      - {id: pretest-log, text: Every finding and change after the pre-test is logged,
         check: documented}

  - id: submission
    kind: submission
    title: Submission to the owner
    task: Say who applies, and what further testing was done.
    requires:
      - {id: psychometrics, text: Measurement properties are tested again, check: stated,
         fields: [reliability, validity, responsiveness, other_testing], optional: true}
