"""Keep the routes under one prefix current, on a thread of their own."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from neo4j.exceptions import Forbidden, ForbiddenOnReadOnlyDatabase

from neo4j_frp.caller import Abandoned, Caller, working_for
from neo4j_frp.database.network import LiveNetwork
from neo4j_frp.database.routes.keeper import RouteKeeper
from neo4j_frp.database.sync.oracle_sync import OracleSync
from neo4j_frp.errors import FrpError, short_repr

log = logging.getLogger(__name__)

FIRST_PAUSE = 1.0  # seconds, after a failed round
LONGEST_PAUSE = 30.0

# A round that takes longer than this has mostly waited, for a lock or for Neo4j to start, and needs no rest.
_SECONDS_OF_A_SMALL_ROUND = 2
_SECONDS_A_PROCESSOR_SECOND = 5


class _Stopwatch:
    def __init__(self) -> None:
        self._time = time.monotonic()
        self._processor_time = time.process_time()

    def seconds_worked(self) -> float:
        computed = time.process_time() - self._processor_time
        most = _SECONDS_OF_A_SMALL_ROUND + _SECONDS_A_PROCESSOR_SECOND * computed
        return min(time.monotonic() - self._time, most)


class KeptRoutes:
    """It does a round when it is woken. Any number of wakings during a round or a pause cost one more."""

    def __init__(
        self, open_network: Callable[[], LiveNetwork], *, database: str, oracle: str, prefix: str
    ) -> None:
        self.database = database
        self.oracle = oracle
        self.prefix = prefix
        self.rewritten = 0
        self.failed_rounds = 0
        self._open_network = open_network
        self._sync: OracleSync | None = None
        self._keeper: RouteKeeper | None = None
        self._current_at = time.monotonic()
        self._complaint: str | None = None  # what the log has been told, while rounds fail
        self._caller = Caller()
        self._woken = threading.Event()
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._run, name="frp keep routes", daemon=True)

    @property
    def lag(self) -> float:
        """As `RouteKeeper.lag`, but it also counts while the oracle cannot be opened."""
        return time.monotonic() - self._current_at

    def start(self) -> None:
        self._thread.start()

    def wake(self) -> None:
        self._woken.set()

    def stop(self) -> None:
        self._caller.leave()
        self._stopped.set()
        self._woken.set()

    def wait(self, seconds: float) -> None:
        self._thread.join(seconds)

    def _run(self) -> None:
        with suppress(Abandoned), working_for(self._caller):
            while not self._stopped.is_set():
                self._woken.clear()
                self._rest(self._round_until_it_succeeds())
                self._woken.wait()
        self._keeper = None
        self._sync = None

    def _round_until_it_succeeds(self) -> float:
        """Return how long the last attempt worked."""
        back_off = FIRST_PAUSE
        while True:
            stopwatch = _Stopwatch()
            try:
                self._round()
            except Abandoned:
                raise
            except Exception as error:
                self.failed_rounds += 1
                self._rest(max(back_off, stopwatch.seconds_worked()))
                self._complain(error)  # only now, since a drop may fail a round just before it stops us
                back_off = min(2 * back_off, LONGEST_PAUSE)
            else:
                return stopwatch.seconds_worked()

    def _round(self) -> None:
        network = self._open_network()
        if self._keeper is None or network.sync is not self._sync:  # it was dropped, and built again
            self._keeper = network.route_keeper(self.prefix, only_kept=True)
            self._sync = network.sync
        done = self._keeper.catch_up()
        self.rewritten += len(done.written)
        if done.left == 0:
            self._current_at = time.monotonic() - self._keeper.lag
        if self._complaint is not None:
            self._complaint = None
            log.warning("%s are kept current again.", self._description())

    def _rest(self, seconds: float) -> None:
        if self._stopped.wait(seconds):
            raise Abandoned

    def _complain(self, error: Exception) -> None:
        """Once for each kind of cause in a row. The messages of one kind may differ in every round."""
        kind = type(error.__cause__ or error).__name__
        if kind == self._complaint:
            return
        self._complaint = kind
        is_expected = isinstance(error, FrpError)
        cause = str(error) if is_expected else f"{error!r}."
        if isinstance(error.__cause__, Forbidden | ForbiddenOnReadOnlyDatabase):
            cause = f"The service's account must be allowed to write them. {cause}"
        log.warning(
            "%s are not being kept current. %s The service keeps trying.",
            self._description(),
            cause,
            exc_info=None if is_expected else error,
        )

    def _description(self) -> str:
        return (
            f"The routes of {short_repr(self.oracle)} with prefix {short_repr(self.prefix)} "
            f"in the database {short_repr(self.database)}"
        )
