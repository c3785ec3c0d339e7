"""The explorer: pages that show what the commands compute from a publication, and change nothing."""
