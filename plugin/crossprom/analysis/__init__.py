"""The analyses of ``validate`` and ``dif``: from a cohort's answers to results and a report.

Results are plain data, as ``results.json`` holds them. The reports are made from those, so that
the page and the file cannot disagree.
"""
