"""The HTTP API and the `optiswarm` command."""
