"""The things that a user can ask, one module each.

A module has a typed request, a typed result, and `run(network, request)`, where the network is a graph in
memory or an oracle in the database. The front doors follow from it:

- The service makes an HTTP route of each `Operation` in `served`, and checks Cypher's config keys against the
  request's fields.
- The command prints any `Printable` result as a table, as JSON or as CSV.

This file imports nothing, so that `frp --help` stays quick.
"""
