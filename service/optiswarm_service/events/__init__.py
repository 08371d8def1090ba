"""Streams of server-sent events, and the notice that something has changed."""
