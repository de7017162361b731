"""Share a stream of batches between threads. Results and errors come in the stream's own order."""

from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_WORKERS = 16
"""Python's own share of the work lets no more run at once, and each further worker would only hold a batch."""
_QUEUED_PER_WORKER = 2
"""So that one slow item leaves no worker idle."""


def read_ahead(items: Iterator[Item], threads: int) -> Iterator[Item]:
    """With several `threads`, one of them makes the next item while the caller works on this one."""
    if threads <= 1:
        yield from items
        return
    with ThreadPoolExecutor(1) as executor:
        coming = executor.submit(next, items, None)
        while (item := coming.result()) is not None:
            coming = executor.submit(next, items, None)
            yield item


def map_in_order(
    work: Callable[[Item], Result], items: Iterator[Item], threads: int
) -> Generator[Result, None, None]:
    """`work` of each item, with a bounded number of items under way."""
    if threads <= 1:
        yield from map(work, items)
        return
    workers, ahead = min(threads, _MOST_WORKERS), read_ahead(items, threads)
    running: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(workers) as executor:
        while True:
            try:
                item = next(ahead, None)
            except Exception:
                yield from (future.result() for future in running)
                raise
            if item is None:
                break
            running.append(executor.submit(work, item))
            if len(running) > _QUEUED_PER_WORKER * workers:
                yield running.popleft().result()
        yield from (future.result() for future in running)
