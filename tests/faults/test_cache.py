"""Whatever is wrong with the cache costs a build, and no more."""

import random
import resource
import shutil

import pytest

import neo4j_frp as frp
from tests.database.town import PROJECTION, road


@pytest.fixture
def ask(access):
    """As a new process would."""

    def distances():
        with frp.connect(access.uri, (access.username, access.password)) as db:
            return (
                db.oracle("roads")
                .distances(["A", "A", "E"], ["E", "E", "A"], [[], [("B", "C")], []])
                .tolist()
            )

    return distances


def altered(data):
    at = random.Random(len(data)).randrange(len(data))
    return data[:at] + bytes([data[at] ^ 0x41]) + data[at + 1 :]


@pytest.mark.parametrize(
    "damage",
    [
        lambda file: file.write_bytes(file.read_bytes()[:-3]),
        lambda file: file.write_bytes(b""),
        lambda file: file.write_bytes(altered(file.read_bytes())),
        lambda file: file.write_bytes(file.read_bytes()[:-4] + b"\xff\xff\xff\x7f"),
        lambda file: file.unlink(),
        lambda file: file.write_bytes(
            file.read_bytes().replace(b'"formatVersion": 2', b'"formatVersion": 3')
        ),
    ],
    ids=["cut short", "empty", "altered", "out of range", "missing", "newer"],
)
def test_each_file_damaged(db, ids, cache_folder, ask, damage):
    db.build("roads", PROJECTION, "hierarchy")
    files = sorted(cache_folder.glob("*/*"))
    assert len(files) == 12
    for file in files[::2] + list(cache_folder.glob("*/manifest.json")):
        damage(file)
        assert ask() == [7, 10, float("inf")]
        assert frp.load_oracle(file.parent).engine == "hierarchy"


def test_files_cut_short_while_in_use(access, db, ids, cache_folder, count_calls):
    db.build("roads", PROJECTION, "hierarchy")
    builds = count_calls("build")
    with frp.connect(access.uri, (access.username, access.password)) as other:
        assert (other.oracle("roads").distance("A", "E"), builds) == (7, [])
        for file in cache_folder.glob("*/*"):
            file.write_bytes(b"")
        assert other.oracle("roads").distance("A", "E", [("B", "C")]) == 10


def test_the_cache_of_another_graph(db, ids, cypher, cache_folder, ask, tmp_path):
    cypher(f"{road('B', 'C')} SET r.length = 50")
    db.build("roads", PROJECTION, "hierarchy")
    shutil.copytree(cache_folder, tmp_path / "older")
    cypher(f"{road('B', 'C')} SET r.length = 2")
    db.build("roads", PROJECTION, "hierarchy")
    shutil.copytree(tmp_path / "older", cache_folder, dirs_exist_ok=True)
    assert ask()[:2] == [7, 10]


def test_a_folder_that_cannot_be_written(db, ids, cache_folder, ask, caplog):
    cache_folder.write_text("Permissions do not stop root, but a file in the folder's place does.")
    db.build("roads", PROJECTION, "hierarchy")
    assert ask()[:2] == [7, 10]
    assert "FRP_CACHE_DIR" in caplog.text


def test_a_full_disk(db, ids, cache_folder, ask, caplog):
    db.build("roads", PROJECTION, "hierarchy")
    ask()  # so that no kernel is left to compile
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (160, limits[1]))
    try:
        db.build("roads", PROJECTION, "hierarchy")
        answers = ask()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (answers[:2], list(cache_folder.iterdir())) == ([7, 10], [])
    assert "not cached" in caplog.text
