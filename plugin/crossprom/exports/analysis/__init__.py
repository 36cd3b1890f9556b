"""Tables for analysis: long or wide, in five formats, each with a codebook."""
