"""Neo4j: projections out of it, handles and results into it, and lookups that follow its changes.

The classes below are the public face. Each is a thin shell round an internal one, which the command and the
service use too: `Database` round `store.OracleStore`, and `LiveOracle` round `network.LiveNetwork`.
"""

from neo4j_frp.database.catalog import Handle
from neo4j_frp.database.database import Database, connect
from neo4j_frp.database.live import LiveOracle
from neo4j_frp.database.live_coverage import LiveCoverage
from neo4j_frp.database.live_criticality import LiveCriticality
from neo4j_frp.database.live_loads.alternates import LiveAlternates
from neo4j_frp.database.live_loads.loads import LiveLoads
from neo4j_frp.database.live_table import LiveTable
from neo4j_frp.database.projection import Projection

__all__ = [
    "Database",
    "Handle",
    "LiveAlternates",
    "LiveCoverage",
    "LiveCriticality",
    "LiveLoads",
    "LiveOracle",
    "LiveTable",
    "Projection",
    "connect",
]
