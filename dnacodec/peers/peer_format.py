"""`PeerFormat` under its released path."""

from dnacodec.formats.peers.peer_format import Guess, PeerFormat

__all__ = ["Guess", "PeerFormat"]
