"""A *scenario* is an oracle with failures and changed weights fixed. It shares its *base* oracle's index.

`changes.py` holds what it fixes, `stand_ins.py` the few copies that all scenarios of one base take turns to
use, and `oracle.py` decides for each question whether the base or such a copy answers.
"""
