"""What runs beside the requests: workers, webhooks, expiry, plotting and change notifications."""
