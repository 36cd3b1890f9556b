# Approved wording. Do not edit or delete it: responses refer to it by its version.
# To change it, use `crossprom wording export` and `crossprom wording import`.
format: 1
instrument: reach
locale: da
version: da-v1-3c4548
approvals:
  - by: Steering group
    date: 2026-12-21
    licence: None needed
copyright: Model-written for a test
texts:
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
