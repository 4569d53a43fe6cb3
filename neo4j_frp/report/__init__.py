"""One self-contained HTML file: the network coloured by what failures do, and a route with its detours."""

from neo4j_frp.report.page import write_report

__all__ = ["write_report"]
