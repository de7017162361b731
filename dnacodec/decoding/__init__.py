"""Reads to files, in the order trim, cluster, calibrate, inner, outer; `run` does them all."""
