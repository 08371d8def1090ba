"""A Celery application with its defaults, and a task that does nothing."""

import os

from celery import Celery


def echo(value: int) -> int:
    return value


def new_app(redis_url: str) -> Celery:
    app = Celery("bare", broker=redis_url, backend=redis_url)
    app.task(name="echo")(echo)
    return app


if __name__ == "__main__":
    options = "--quiet worker --concurrency 2 --without-gossip --without-mingle --without-heartbeat"
    new_app(os.environ["OPTISWARM_REDIS_URL"]).start(options.split())
