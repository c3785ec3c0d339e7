"""The reader of tables: text files, workbooks and Parquet."""
