# Practical 6: Euler's method and the SIS model.

PRACTICAL6 = [
    Study(
        "practical6",
        "exponential",
        settings=["exponential", "tangents"],
        simulated=["steps"],
        summarised=["exact"],
        figures=["euler_method", "euler_exponential"],
    ),
    Study(
        "practical6",
        "sis",
        settings=["sis"],
        simulated=["curves", "endemic_limit", "extinct_limit", "rate"],
        figures=["sis_endemic", "sis_extinct"],
    ),
]
STUDIES += PRACTICAL6
CHAPTERS["practical6"] = "Practical 6"


rule practical6:
    """The figures and answers of Practical 6."""
    input:
        [study.files() for study in PRACTICAL6],
        "reports/answers/practical6.json",
