"""The shared kernels that no engine's tests pin down, and the cache of compiled code."""

import ast
import heapq
import re
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st

import neo4j_frp as frp
from neo4j_frp.kernels import bidirectional, csr, heap

KEYS = st.integers(0, 49)  # few, so that many tie
POP = None

# From Python these helpers would run uncompiled.
push = numba.njit(heap.push)
pop = numba.njit(heap.pop)
first_at_least = numba.njit(csr.first_at_least)


@given(steps=st.lists(KEYS | st.just(POP), min_size=30, max_size=200))
@example(steps=[37 * step % 50 if step % 3 else POP for step in range(2000)])  # a heap six levels deep
def test_the_heap_agrees_with_heapq(steps):
    ours = heap.new_heap(len(steps))
    size = 0
    theirs = []
    key_of_item = {}
    emptying = [POP] * len(steps)
    for item, key in enumerate(steps + emptying):
        if key is not POP:
            heapq.heappush(theirs, key)
            key_of_item[item] = key
            size = push(ours, size, float(key), item)
        elif theirs:
            assert ours.key[0] == key_of_item.pop(ours.item[0]) == heapq.heappop(theirs)
            size = pop(ours, size)
        assert size == len(theirs)


@given(ids=st.lists(KEYS), start=st.integers(0, 3), wanted=KEYS)
def test_the_binary_search_agrees_with_numpy(ids, start, wanted):
    ids = np.array(sorted(ids), np.uint32)
    start = min(start, len(ids))
    assert first_at_least(ids, start, len(ids), wanted) == start + ids[start:].searchsorted(wanted)


def test_built_loaded_and_batched_queries_share_one_compilation(tmp_path):
    built = frp.build_oracle(frp.Graph.from_edges([1, 2], [2, 3]))
    built.save(tmp_path)
    for oracle in (built, frp.load_oracle(tmp_path)):
        assert oracle.distance(1, 3) == oracle.distances([1], [3], [[]])[0] == 2
    assert len(bidirectional.shortest_path.signatures) == 1


LOGGED_PROGRAM = """
import logging
import neo4j_frp as frp

logging.basicConfig(level="INFO")
graph = frp.Graph.from_edges([1, 2, 1], [2, 3, 3], [1, -1, 5])
print(frp.build_oracle(graph).distance(1, 3), frp.replacement_paths(graph, 1, 3).distance([0]))
"""


def test_a_second_process_compiles_nothing():
    command = [sys.executable, "-c", LOGGED_PROGRAM]
    subprocess.run(command, capture_output=True, check=True)
    second = subprocess.run(command, capture_output=True, text=True, check=True)
    assert second.stdout == "0.0 5.0\n"
    assert second.stderr == ""  # compiling is logged there


def test_kernels_use_only_what_their_cache_is_keyed_on():
    package = Path(frp.__file__).parent
    for source in package.rglob("*.py"):
        text = source.read_text()
        if not re.search(r"^@(kernel|bare_kernel|inline)$", text, flags=re.MULTILINE):
            continue
        assert source.parent.name == "kernels", source
        own_folder = ".".join(source.parent.relative_to(package.parent).parts)
        for module in re.findall(r"^from (neo4j_frp\S*) import", text, flags=re.MULTILINE):
            assert module.startswith(("neo4j_frp.kernels", own_folder)), (source, module)


def kernels_in(source):
    for node in ast.walk(ast.parse(source.read_text())):
        if isinstance(node, ast.FunctionDef):
            decorators = {ast.unparse(decorator) for decorator in node.decorator_list}
            if decorators & {"kernel", "bare_kernel", "inline"}:
                yield node


def writes_through_a_field(node):
    is_item_assignment = isinstance(node, ast.Subscript) and isinstance(node.ctx, ast.Store)
    return is_item_assignment and isinstance(node.value, ast.Attribute)


def test_no_kernel_with_an_inner_function_writes_through_a_field():
    """Numba inlines comprehensions and inner functions, and then removes what it takes for dead code.

    That silently includes `named_tuple.array[i] = x`, for a tuple that the kernel made itself.
    """
    inner_functions = ast.ListComp | ast.GeneratorExp | ast.Lambda | ast.FunctionDef
    for source in Path(frp.__file__).parent.rglob("kernels/*.py"):
        for function in kernels_in(source):
            nodes = [node for node in ast.walk(function) if node is not function]
            if any(isinstance(node, inner_functions) for node in nodes):
                assert not any(map(writes_through_a_field, nodes)), (source, function.name)
