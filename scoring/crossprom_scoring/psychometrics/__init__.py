"""Statistics for validating a questionnaire and comparing it between groups.

``classical``, ``retest``, ``change`` and ``correlation`` serve a validation study. ``evidence``
runs the models of ``rasch`` and ``cfa`` on one scale, and ``verdict`` says what follows from them.
"""
