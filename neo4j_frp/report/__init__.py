"""One self-contained HTML file: the findings, a map of what failures do, and the worst of them in tables."""

from neo4j_frp.report.page import write_report

__all__ = ["write_report"]
