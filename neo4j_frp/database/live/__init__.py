"""`LiveOracle`, the public face of an oracle in the database. Its methods are in a file for each subject.

They only document and pass on. The work is done in `network` and `frozen`.
"""

from neo4j_frp.database.live.oracle import LiveOracle

__all__ = ["LiveOracle"]
