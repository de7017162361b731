"""Raw reads to payloads: primers, layouts, read ends and pairs."""
