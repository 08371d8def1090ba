"""The OpenAPI schema: what FastAPI does not work out from the routes by itself."""
