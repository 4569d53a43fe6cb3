"""What the parts of `LiveOracle` share."""

from neo4j_frp.database.network import LiveNetwork


class Shell:
    _network: LiveNetwork
