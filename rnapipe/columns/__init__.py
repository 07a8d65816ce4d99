"""Scoring the columns of any alignment: its tree, their covariation, and its nested consensus.

The cascade does this to a window as it was given, the consensus stage to a draft, and the evidence
stage to the final alignment.
"""
