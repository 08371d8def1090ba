import pytest
from typer.testing import CliRunner

from optiswarm_cli import app


@pytest.fixture
def optiswarm(embedded):
    """In this process, against the shared service."""

    def call(line, *more, code=0, **options):
        ran = CliRunner().invoke(app, [*line.split(), *map(str, more)], env={"OPTISWARM_URL": embedded.url}, **options)
        assert ran.exit_code == code, (ran.output, ran.exception)
        return ran

    return call
