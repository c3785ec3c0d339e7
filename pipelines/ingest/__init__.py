"""From files to records: the readers, the intake of new files, and the inbox."""
