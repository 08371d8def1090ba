"""The shapes of replies, for the OpenAPI schema. `service.views` builds the replies themselves."""
