"""Between columns of text and the scoring core: answers in, scores out."""
