format: 1
title: NHS England PROMs, record-level layout of 2018/19
national: true
row: participant
line_end: crlf

unconfirmed:
  - This is the layout that NHS England publishes. It is not known to be accepted as an upload.
  - >-
    Where one or two answers are missing, they are written as 9 and the score is rounded half up.
    The published files have no such row, and no source confirms how the score is rounded.

visits: {baseline: pre, pre: pre, preop: pre, pre_op: pre,
         post: post, postop: post, post_op: post, followup: post, month6: post, year1: post}

columns:
  Provider Code: {from: participants.provider_code, if_held: true, anonymous: true}
  Procedure: {value: ""}
  Revision Flag: {from: participants.revision_flag, if_held: true, anonymous: true, allowed: [0, 1]}
  Year: {from: participants.year, if_held: true, anonymous: true, pattern: "[0-9]{4}/[0-9]{2}"}
  Age Band: {from: participants.age_band, if_held: true, anonymous: true}
  # Words only: 1 is a man here, and a woman in other tables.
  Gender:
    from: [participants.sex, participants.gender]
    if_held: true
    anonymous: true
    values: {male: 1, m: 1, man: 1, female: 2, f: 2, woman: 2, "*": "*"}

blocks:
  knee:
    instruments: [oks]
    columns:
      Procedure: {value: Knee Replacement}
      Knee Replacement Pre-Op Q Pain: {from: oks_q1, visit: pre, missing: 9}
      Knee Replacement Pre-Op Q Night Pain: {from: oks_q8, visit: pre, missing: 9}
      Knee Replacement Pre-Op Q Washing: {from: oks_q2, visit: pre, missing: 9}
      Knee Replacement Pre-Op Q Transport: {from: oks_q3, visit: pre, missing: 9}
      Knee Replacement Pre-Op Q Walking: {from: oks_q4, visit: pre, missing: 9}
      Knee Replacement Pre-Op Q Standing: {from: oks_q5, visit: pre, missing: 9}
      Knee Replacement Pre-Op Q Limping: {from: oks_q6, visit: pre, missing: 9}
      Knee Replacement Pre-Op Q Kneeling: {from: oks_q7, visit: pre, missing: 9}
      Knee Replacement Pre-Op Q Work: {from: oks_q9, visit: pre, missing: 9}
      Knee Replacement Pre-Op Q Confidence: {from: oks_q10, visit: pre, missing: 9}
      Knee Replacement Pre-Op Q Shopping: {from: oks_q11, visit: pre, missing: 9}
      Knee Replacement Pre-Op Q Stairs: {from: oks_q12, visit: pre, missing: 9}
      Knee Replacement Pre-Op Q Score: {from: oks_total, visit: pre, decimals: 0}
      Knee Replacement Post-Op Q Pain: {from: oks_q1, visit: post, missing: 9}
      Knee Replacement Post-Op Q Night Pain: {from: oks_q8, visit: post, missing: 9}
      Knee Replacement Post-Op Q Washing: {from: oks_q2, visit: post, missing: 9}
      Knee Replacement Post-Op Q Transport: {from: oks_q3, visit: post, missing: 9}
      Knee Replacement Post-Op Q Walking: {from: oks_q4, visit: post, missing: 9}
      Knee Replacement Post-Op Q Standing: {from: oks_q5, visit: post, missing: 9}
      Knee Replacement Post-Op Q Limping: {from: oks_q6, visit: post, missing: 9}
      Knee Replacement Post-Op Q Kneeling: {from: oks_q7, visit: post, missing: 9}
      Knee Replacement Post-Op Q Work: {from: oks_q9, visit: post, missing: 9}
      Knee Replacement Post-Op Q Confidence: {from: oks_q10, visit: post, missing: 9}
      Knee Replacement Post-Op Q Shopping: {from: oks_q11, visit: post, missing: 9}
      Knee Replacement Post-Op Q Stairs: {from: oks_q12, visit: post, missing: 9}
      Knee Replacement Post-Op Q Score: {from: oks_total, visit: post, decimals: 0}
  hip:
    instruments: [ohs]
    columns:
      Procedure: {value: Hip Replacement}
      Hip Replacement Pre-Op Q Pain: {from: ohs_q1, visit: pre, missing: 9}
      Hip Replacement Pre-Op Q Sudden Pain: {from: ohs_q10, visit: pre, missing: 9}
      Hip Replacement Pre-Op Q Night Pain: {from: ohs_q12, visit: pre, missing: 9}
      Hip Replacement Pre-Op Q Washing: {from: ohs_q2, visit: pre, missing: 9}
      Hip Replacement Pre-Op Q Transport: {from: ohs_q3, visit: pre, missing: 9}
      Hip Replacement Pre-Op Q Dressing: {from: ohs_q4, visit: pre, missing: 9}
      Hip Replacement Pre-Op Q Shopping: {from: ohs_q5, visit: pre, missing: 9}
      Hip Replacement Pre-Op Q Walking: {from: ohs_q6, visit: pre, missing: 9}
      Hip Replacement Pre-Op Q Limping: {from: ohs_q9, visit: pre, missing: 9}
      Hip Replacement Pre-Op Q Stairs: {from: ohs_q7, visit: pre, missing: 9}
      Hip Replacement Pre-Op Q Standing: {from: ohs_q8, visit: pre, missing: 9}
      Hip Replacement Pre-Op Q Work: {from: ohs_q11, visit: pre, missing: 9}
      Hip Replacement Pre-Op Q Score: {from: ohs_total, visit: pre, decimals: 0}
      Hip Replacement Post-Op Q Pain: {from: ohs_q1, visit: post, missing: 9}
      Hip Replacement Post-Op Q Sudden Pain: {from: ohs_q10, visit: post, missing: 9}
      Hip Replacement Post-Op Q Night Pain: {from: ohs_q12, visit: post, missing: 9}
      Hip Replacement Post-Op Q Washing: {from: ohs_q2, visit: post, missing: 9}
      Hip Replacement Post-Op Q Transport: {from: ohs_q3, visit: post, missing: 9}
      Hip Replacement Post-Op Q Dressing: {from: ohs_q4, visit: post, missing: 9}
      Hip Replacement Post-Op Q Shopping: {from: ohs_q5, visit: post, missing: 9}
      Hip Replacement Post-Op Q Walking: {from: ohs_q6, visit: post, missing: 9}
      Hip Replacement Post-Op Q Limping: {from: ohs_q9, visit: post, missing: 9}
      Hip Replacement Post-Op Q Stairs: {from: ohs_q7, visit: post, missing: 9}
      Hip Replacement Post-Op Q Standing: {from: ohs_q8, visit: post, missing: 9}
      Hip Replacement Post-Op Q Work: {from: ohs_q11, visit: post, missing: 9}
      Hip Replacement Post-Op Q Score: {from: ohs_total, visit: post, decimals: 0}
