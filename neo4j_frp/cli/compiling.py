"""`frp compile`."""

import time

from neo4j_frp.cli.output import say


def compile_kernels() -> None:
    """Compile all inner loops now, so that no later command or call has to wait for that."""
    from neo4j_frp.precompile.processes import compile_all

    start = time.monotonic()
    compiled = compile_all()
    seconds = time.monotonic() - start
    if compiled.new_count:
        say(f"Compiled {compiled.new_count} kernels in {seconds:.0f} s.")
    else:
        say(f"All kernels were compiled already. Checking took {seconds:.0f} s.")
    say(f"The code is in {' and '.join(map(str, compiled.folders))}.")
