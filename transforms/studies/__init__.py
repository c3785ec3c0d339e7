"""What-if studies: a shock, then admission, TAC, the charge and the action level."""
