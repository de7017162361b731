"""`PeerFormat` under its released path."""

from dnacodec.formats.peers.hashless_format import Guess
from dnacodec.formats.peers.peer_format import PeerFormat

__all__ = ["Guess", "PeerFormat"]
