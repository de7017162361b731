"""What needs no code: reconstructing strands, comparing them with a design, fitting a channel."""
