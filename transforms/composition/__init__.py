"""What the DTA is made of, why it moved, and what it rests on."""
