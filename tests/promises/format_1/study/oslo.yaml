format: 1
coding: one-based
missing: [9]
columns: {participant: Id}
values:
  side: {1: left, 2: right}
date_order: dmy
