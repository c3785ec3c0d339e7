"""Who owns whom, and totals in which a subsidiary's capital counts once."""
