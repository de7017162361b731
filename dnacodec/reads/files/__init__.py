"""Which files a delivery holds, and how their records are read and written."""
