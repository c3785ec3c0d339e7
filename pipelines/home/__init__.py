"""What a home keeps on disk, and how each part of it is written."""
