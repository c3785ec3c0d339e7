"""What dtabridge serve and dtabridge explore run."""
