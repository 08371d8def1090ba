"""What an operator can set, each as an environment variable with the prefix OPTISWARM_."""

import os
from ipaddress import IPv4Network, IPv6Network
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, PositiveFloat, PositiveInt, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from optiswarm.config.addresses import host_name_of, origin_of, root_path_of
from optiswarm.config.cores import usable_cores
from optiswarm.config.database_url import driver_url
from optiswarm.config.limits import Limits
from optiswarm.config.redis_url import read_redis_url


def _user_data_folder() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "optiswarm"


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="OPTISWARM_", env_ignore_empty=True, frozen=True)

    data_dir: Path = Field(default_factory=_user_data_folder)
    database_url: str | None = None
    redis_url: str | None = None
    workers: int = Field(default_factory=lambda: usable_cores(), ge=0)
    slice_seconds: PositiveFloat = 1.0
    lease_seconds: PositiveFloat = 10.0
    max_attempts: PositiveInt = 5
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    log_format: Literal["auto", "json", "text"] = "auto"
    allow_anonymous: bool = False
    allowed_hosts: Annotated[tuple[Annotated[str, AfterValidator(host_name_of)], ...], NoDecode] = ()
    cors_origins: Annotated[tuple[Annotated[str, AfterValidator(origin_of)], ...], NoDecode] = ()
    root_path: Annotated[str, AfterValidator(root_path_of)] = ""
    webhooks: bool = True
    webhook_networks: Annotated[tuple[IPv4Network | IPv6Network, ...], NoDecode] = ()
    webhook_timeout_seconds: PositiveFloat = 10.0
    retention_days: float | None = Field(None, gt=0, le=36_500)
    limits: Limits = Field(default_factory=lambda: Limits())

    @field_validator("database_url")
    @classmethod
    def _known_database(cls, url: str | None) -> str | None:
        return url and driver_url(url)

    @field_validator("redis_url")
    @classmethod
    def _known_broker(cls, url: str | None) -> str | None:
        if url:
            read_redis_url(url)
        return url

    @field_validator("allowed_hosts", "cors_origins", "webhook_networks", mode="before")
    @classmethod
    def _comma_separated(cls, given: object) -> object:
        return given.lower().replace(",", " ").split() if isinstance(given, str) else given

    @field_validator("log_level", mode="before")
    @classmethod
    def _any_case(cls, level: str) -> str:
        return level.lower()

    @property
    def database(self) -> str:
        return self.database_url or f"sqlite:///{self.data_dir.expanduser().resolve() / 'optiswarm.db'}"
