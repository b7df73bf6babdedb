"""What a study is, what it is given, and how a large one is split into batches."""
