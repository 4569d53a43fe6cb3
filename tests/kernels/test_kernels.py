import heapq
import random
import re
import subprocess
import sys
from pathlib import Path

import neo4j_frp as frp
from neo4j_frp.kernels import bidirectional, heap


def test_the_heap_agrees_with_heapq():
    rng, ours, theirs, size = random.Random(0), heap.new_heap(2000), [], 0
    for item in range(2000):
        if theirs and rng.random() < (0.3 if item < 1000 else 0.7):
            assert ours.key[0] == ours.item[0] // 2000 == heapq.heappop(theirs)
            size = heap.pop(ours, size)
        else:
            key = rng.randrange(50)
            heapq.heappush(theirs, key)
            size = heap.push(ours, size, float(key), 2000 * key + item)
    assert size == len(theirs)


def test_built_loaded_and_batched_queries_share_one_compilation(tmp_path):
    built = frp.build_oracle(frp.Graph.from_edges([1, 2], [2, 3]))
    built.save(tmp_path)
    for oracle in (built, frp.load_oracle(tmp_path)):
        assert oracle.distance(1, 3) == oracle.distances([1], [3], [[]])[0] == 2
    assert len(bidirectional.shortest_path.signatures) == 1


def test_a_second_process_compiles_nothing():
    program = """if True:
        import logging, neo4j_frp as frp
        logging.basicConfig(level="INFO")
        graph = frp.Graph.from_edges([1, 2, 1], [2, 3, 3], [1, -1, 5])
        print(frp.build_oracle(graph).distance(1, 3), frp.replacement_paths(graph, 1, 3).distance([0]))"""
    for _ in range(2):
        run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert (run.stdout, run.stderr) == ("0.0 5.0\n", "")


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
