"""`python -m neo4j_frp` is the `frp` command."""

from neo4j_frp.cli import main

main()
