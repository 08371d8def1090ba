"""What runs beside the requests: workers, webhooks, expiry and plotting."""
