"""A study's definition: its instruments, visits, sites and servers."""
