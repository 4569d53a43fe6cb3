"""Oracles on disk behind their handles. Only a cache: every failure here costs a build and no more."""

import hashlib
import json
import logging
import shutil
import threading

from neo4j_frp.environment import oracle_cache
from neo4j_frp.errors import FrpError, StorageError
from neo4j_frp.oracles import Oracle
from neo4j_frp.oracles.planner import restore_oracle

log = logging.getLogger(__name__)

# Processes share a mapped oracle, but crash if someone then cuts its files short. So a small one is copied.
MAPPED_ABOVE = 10**9  # bytes


class Cache:
    def __init__(self, database_id: str, name: str) -> None:
        # Hashed, so that no name is ever a path.
        digest = hashlib.sha256(json.dumps([database_id, name]).encode()).hexdigest()
        self._folder = oracle_cache() / digest[:32]
        self.lock = threading.RLock()  # held while it is written

    def load(self) -> Oracle | None:
        try:
            size = sum(file.stat().st_size for file in self._folder.iterdir())
            return restore_oracle(self._folder, mapped=size > MAPPED_ABOVE)
        except (FrpError, OSError) as error:
            log.debug("No cached oracle: %s", error)
            return None

    def save(self, oracle: Oracle) -> None:
        with self.lock:
            self.clear()
            try:
                oracle.save(self._folder)
            except StorageError as error:
                self.clear()  # on a full disk, half an oracle is only in the way
                log.warning(
                    "The oracle works, but is not cached. %s Set FRP_CACHE_DIR to move the cache.", error
                )

    def clear(self) -> None:
        with self.lock:
            shutil.rmtree(self._folder, ignore_errors=True)
