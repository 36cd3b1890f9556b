# Approved wording. Do not edit or delete it: responses refer to it by its version.
# To change it, use `crossprom wording export` and `crossprom wording import`.
format: 1
instrument: reach
locale: nb
version: nb-v1-86b83a
approvals:
  - by: Steering group
    date: 2026-12-21
    licence: None needed
copyright: Model-written for a test
texts:
  title: Oppdiktet skjema
  item.a: Prøvespørsmål a
  choice.effort.0: "Null"
  choice.effort.1: Litt
  choice.effort.2: Noe
  choice.effort.3: Mye
  item.b: Prøvespørsmål b
  item.c: Prøvespørsmål c
  item.d: Prøvespørsmål d
  item.e: Prøvespørsmål e
  item.f: Prøvespørsmål f
  score.total: Sum
