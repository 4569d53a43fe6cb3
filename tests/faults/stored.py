"""What a reader finds, and ways to make a small write take steps or die."""

import itertools

from neo4j_frp.database.bolt.server import Server
from neo4j_frp.database.routes import lists
from tests.database.routes import NODES, check_whole, entries_by_route


class Died(BaseException):
    """No handler of ours catches it, so nothing is tidied up."""


def table_of(cypher, oracle="roads"):
    """The oracle's table, read by way of its record: the route, and the properties of each row."""
    return cypher(
        """MATCH (t:FrpTable {oracle: $oracle}) WITH t, coalesce(t.rowPrefix, t.prefix) AS p
        RETURN t.route, COLLECT {
            MATCH (a)-[r]->(b) WHERE r[p + 'Index'] IS NOT NULL
            RETURN [a.id, b.id] + [name IN ['Index', 'Reachable', 'Distance', 'Detour'] | r[p + name]]
            ORDER BY r[p + 'Index'] }""",
        oracle=oracle,
    )


def impacts_of(cypher):
    return cypher(
        """MATCH (c:FrpCriticality) WITH c, coalesce(c.rowPrefix, c.prefix) AS p
        RETURN c.demand, COLLECT {
            MATCH (a)-[r]->(b) WHERE r[p + 'ExtraCost'] IS NOT NULL
            RETURN [a.id, b.id, r[p + 'LostDemand'], r[p + 'ExtraCost']] AS row ORDER BY row }"""
    )


def whole_routes(cypher, except_for=()):
    """The ends and distance of each route that has an `FrpRoute` node. Each of those must be whole."""
    entries = entries_by_route(cypher)
    found = {}
    for name, route, detail in cypher(NODES, prefix="frp"):
        assert route["digest"] == detail["digest"]
        if name not in except_for:
            check_whole(detail | {"entries": entries[name]})
        found[name] = (route["source"], route["target"], route.get("distance"))
    return found


def traces(cypher):
    """Our labels and property names, each with the number of entities that have it."""
    return dict(
        cypher(
            """CALL () { MATCH (n) UNWIND labels(n) + keys(n) AS name RETURN name
                UNION ALL MATCH ()-[r]->() UNWIND keys(r) AS name RETURN name }
            WITH name WHERE toLower(name) STARTS WITH 'frp' OR name = 'rowPrefix' RETURN name, count(*)"""
        )
    )


def take_steps(patch):
    patch.setattr("neo4j_frp.database.write.rows.BYTES_A_BATCH", 2500)
    patch.setattr(Server, "transaction_memory", lambda _: 0)


def take_steps_for_routes(patch):
    patch.setattr(lists, "MOST_RELATIONSHIPS", 2)


def die_before_commit(patch, number):
    """It stands for a kill at any statement since the commit before, as Neo4j rolls those back."""
    commits = itertools.count()

    def die():
        if next(commits) == number:
            raise Died

    before_each_commit(patch, die)


def before_each_commit(patch, act):
    atomically = Server.atomically

    def atomically_with_act(server, work):
        def work_and_act(run):
            result = work(run)
            act()
            return result

        return atomically(server, work_and_act)

    patch.setattr(Server, "atomically", atomically_with_act)
