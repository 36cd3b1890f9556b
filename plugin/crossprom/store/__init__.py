"""The study's SQLite file: what was received, as it was received.

Nothing here knows of instruments or scores; ``crossprom.responses`` interprets records on read.
``database`` opens the file, ``intake`` writes to it, ``reading`` reads it back, ``ledger`` keeps
what each recipient was sent, and ``erasure`` is the one way in which anything leaves.
"""
