"""What makes admission fast over many filers and variants. No rule is decided here."""
