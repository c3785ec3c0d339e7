"""The files that a user names: finding them, what their names say, their options and limits."""
