"""The calculations: Polars frames in, Polars frames out."""
