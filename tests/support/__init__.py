"""What the tests share: literal models, statistics, and ways to run and to read things."""
