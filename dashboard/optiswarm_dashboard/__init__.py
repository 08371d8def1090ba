"""The dashboard: static files, whose pages call the public API."""

from pathlib import Path

FILES = Path(__file__).with_name("static")
