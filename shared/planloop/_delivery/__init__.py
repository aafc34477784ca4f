"""Delivery, retries, leases, health and metrics, written once for every service."""
