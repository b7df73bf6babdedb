"""COVID-19 on the cruise ship Diamond Princess in February 2020.

The daily counts are from Mizumoto et al., Euro Surveill 2020;25(10):2000180, as tabulated in the
repository thimotei/cCFRDiamondPrincess. They go by the date of the report, not of the onset. The
final count is from Wikipedia's article on the outbreak.
"""

from datetime import date

ABOARD = 3711
FIRST_REPORT = date(2020, 2, 5)
# None is a day without a report.
NEW_POSITIVES = (10, 10, 41, 3, 6, 65, None, 39, 44, None, 67, 70, 99, 88, 79, 13)
REPORTED = sum(filter(None, NEW_POSITIVES))
POSITIVE_IN_THE_END = 712
FEWEST_TESTS, MOST_TESTS = 6, 681  # in a day
