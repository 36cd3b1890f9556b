format: 1
title: LROI PROMs, schema v9.2 of 2021-06-08
national: true
template: lroi.xml.j2
row: visit
key: [HOSPITAL, UPNNUM, FUPK, SIDEPK, FUPH, SIDEP]

unconfirmed:
  - No source confirms that v9.2 is the schema that LROI uses today.
  - >-
    No source confirms the direction of LROI's Oxford codes, or its order of the Oxford items. They
    are written in the questionnaire's order, from 0 (worst) to 4 (best). Check LROI's dictionary.
  - >-
    The KOOS and HOOS fields are matched to KOOS-PS and HOOS-PS by counting items. KOOS09P gets SP4,
    as in KOOS-PS, although the ninth item of KOOS is P2. Their codes are written as published,
    from 0 (no problem) to 4.

# Months after surgery; -1 is before it.
visits: {baseline: -1, pre: -1, preop: -1, pre_op: -1, month3: 3, month6: 6, month12: 12, year1: 12}

columns:
  DATUMINVUL: {from: assessed_on, required: true}
  HOSPITAL: {from: participants.hospital, required: true, pattern: "[0-9]+", min: 1, max: 9999}
  UPNNUM: {from: participants.hospital_number, required: true, pattern: "[A-Za-z0-9._:-]+"}
  # Words only: 1 is a woman here, and a man in many other tables.
  GENDER:
    from: [participants.sex, participants.gender]
    values: {male: 0, m: 0, man: 0, female: 1, f: 1, woman: 1, v: 1, vrouw: 1}
  DATBIRTH: {from: participants.date_of_birth, date_format: YYYY-MM-DD, required_at: -1}

blocks:
  knee:
    instruments: [koos_ps, koos, oks]
    columns:
      FUPK: {from: visit, allowed: [-1, 3, 6, 12]}
      SIDEPK: {from: side, required: true, values: {right: 1, left: 2}}
      KOOS26P: [koos_ps_a10, koos_a10]
      KOOS25P: [koos_ps_a9, koos_a9]
      KOOS19P: [koos_ps_a3, koos_a3]
      KOOS21P: [koos_ps_a5, koos_a5]
      KOOS09P: [koos_ps_sp4, koos_sp4]
      KOOS38P: [koos_ps_sp5, koos_sp5]
      KOOS34P: [koos_ps_sp1, koos_sp1]
      OKS1PK: oks_q1
      OKS2PK: oks_q2
      OKS3PK: oks_q3
      OKS4PK: oks_q4
      OKS5PK: oks_q5
      OKS6PK: oks_q6
      OKS7PK: oks_q7
      OKS8PK: oks_q8
      OKS9PK: oks_q9
      OKS10PK: oks_q10
      OKS11PK: oks_q11
      OKS12PK: oks_q12
  hip:
    instruments: [hoos_ps, hoos, ohs]
    columns:
      FUPH: {from: visit, allowed: [-1, 3, 12]}
      SIDEP: {from: side, required: true, values: {right: 1, left: 2}}
      HOOS16P: [hoos_ps_a1, hoos_a1]
      HOOS28P: [hoos_ps_a13, hoos_a13]
      HOOS29P: [hoos_ps_a14, hoos_a14]
      HOOS34P: [hoos_ps_sp2, hoos_sp2]
      HOOS35P: [hoos_ps_sp3, hoos_sp3]
      OHS1PN: ohs_q1
      OHS2PN: ohs_q2
      OHS3PN: ohs_q3
      OHS4PN: ohs_q4
      OHS5PN: ohs_q5
      OHS6PN: ohs_q6
      OHS7PN: ohs_q7
      OHS8PN: ohs_q8
      OHS9PN: ohs_q9
      OHS10PN: ohs_q10
      OHS11PN: ohs_q11
      OHS12PN: ohs_q12
