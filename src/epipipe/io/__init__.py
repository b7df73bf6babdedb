"""Reading and writing files: people's own tables, Parquet results and downloads."""
