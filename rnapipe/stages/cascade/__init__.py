"""The stage `cascade`, between `read` and `fold`. It is so quick that the job of `fold` runs it.

In:  a window of a screen, in its given alignment.
Out: whether it is dismissed.
"""
