"""What dtabridge serve runs."""
