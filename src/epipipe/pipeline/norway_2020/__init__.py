"""The chapter that Norway's spring of 2020 adds to the report of an ordinary calibration."""
