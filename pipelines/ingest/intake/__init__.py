"""From readings to loads: what a run takes in, and the draft of the next publication."""
