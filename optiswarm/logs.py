"""Logging for every process of the service."""

import logging


def configure(level: str) -> None:
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(name)s: %(message)s", force=True)
    for name in ("optiswarm", "service", "worker"):
        logging.getLogger(name).setLevel(level.upper())
