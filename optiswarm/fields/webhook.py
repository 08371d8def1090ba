"""A request to be called when a job or an experiment ends, and which addresses may be called."""

import base64
import binascii
import ipaddress
import re
from collections.abc import Sequence
from contextlib import suppress
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network

import httpx
from pydantic import Field, field_validator

from optiswarm.inputs.base import Input, refuse
from optiswarm.inputs.errors import InputError

Networks = Sequence[IPv4Network | IPv6Network]

# IPv6 addresses that lead to an IPv4 one, which is in their last 32 bits.
_CARRY_IPV4 = [IPv6Network(each) for each in ("::ffff:0:0/96", "64:ff9b::/96")]
_ROUTED_IPV6 = IPv6Network("2000::/3")
# Tunnels and the like.
_NOT_PUBLIC = [ipaddress.ip_network(each) for each in ("2002::/16", "2001::/23", "192.0.0.0/24")]
NOT_ALLOWED = "{} is a private, loopback or link-local address. An operator can allow it in OPTISWARM_WEBHOOK_NETWORKS."


def may_call(address: str, allowed: Networks) -> bool:
    """Whether an IP address is public, or in a network that the operator allows."""
    ip = ipaddress.ip_address(address)
    if isinstance(ip, IPv6Address) and any(ip in network for network in _CARRY_IPV4):
        ip = IPv4Address(ip.packed[-4:])
    if any(ip in network for network in allowed):
        return True
    routed = ip.version == 4 or ip in _ROUTED_IPV6
    return routed and ip.is_global and not ip.is_multicast and not any(ip in network for network in _NOT_PUBLIC)


class WebhookSpec(Input):
    url: str = Field(max_length=2000)
    """It gets a POST, signed by the Standard Webhooks scheme. Redirects are not followed."""
    secret: str = Field(max_length=200, repr=False)
    """`whsec_` and then at least 16 random bytes in base64. It is never shown again."""

    @field_validator("url")
    @classmethod
    def _callable(cls, text: str) -> str:
        with suppress(httpx.InvalidURL, ValueError):
            url = httpx.URL(text)
            has_host = re.fullmatch(rb"[\w.:-]+", url.raw_host) and not url.userinfo
            if url.scheme in ("http", "https") and has_host and url.port != 0 and (url.port or 1) < 65536:
                return text
        raise refuse("Give an http:// or https:// URL, without a user name or password.")

    @field_validator("secret")
    @classmethod
    def _usable(cls, secret: str) -> str:
        with suppress(binascii.Error, ValueError):
            if len(base64.b64decode(secret.removeprefix("whsec_"), validate=True)) >= 16:
                return secret
        raise refuse("Give whsec_ and then at least 16 random bytes in base64: echo whsec_$(openssl rand -base64 24)")

    def check_address(self, allowed: Networks) -> None:
        """Refuses what is plain without a lookup. The address really connected to is judged at each delivery."""
        host = httpx.URL(self.url).host
        with suppress(ValueError):
            if not may_call("127.0.0.1" if host == "localhost" else host, allowed):
                raise InputError("/webhook/url", NOT_ALLOWED.format(host))
