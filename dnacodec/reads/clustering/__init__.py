"""Payloads to clusters, each the reads of one strand."""
