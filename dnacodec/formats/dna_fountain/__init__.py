"""DNA Fountain (Erlich and Zielinski, Science 2017): each strand is the XOR of some chunks of the file."""
