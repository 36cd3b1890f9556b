format: 1
title: An invented register
national: true
key: [ID, VISIT]
columns:
  ID: participant
  VISIT: visit
  TOTAL: {from: reach_total, decimals: 1}
