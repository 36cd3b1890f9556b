# Written by `crossprom adapt`. Do not edit: hand in a corrected sheet instead.
format: 1
event: sent
date: 2026-12-21
stage: team
sheets:
  team: ZHBMT
