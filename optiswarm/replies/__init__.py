"""The parts of replies that are built outside the service, as typed dictionaries.

mypy checks each builder against its definition, and the OpenAPI schema is generated from the same definition.
"""
