"""A Dask scheduler, or a worker of the scheduler whose address is given. It listens on loopback, with no web pages."""

import asyncio
import sys

from distributed import Scheduler, Worker


class NoWebPages:
    def start_http_server(self, *_, **__):
        """Dask opens a port for its status pages even with the dashboard turned off."""


class QuietScheduler(NoWebPages, Scheduler):
    pass


class QuietWorker(NoWebPages, Worker):
    pass


async def serve(scheduler=None):
    local = {"host": "127.0.0.1", "dashboard": False}
    async with QuietWorker(scheduler, nthreads=1, **local) if scheduler else QuietScheduler(port=0, **local) as node:
        print(node.address, flush=True)
        await asyncio.to_thread(sys.stdin.read)  # until the test ends, however it ends


if __name__ == "__main__":
    asyncio.run(serve(*sys.argv[1:]))
