= TFY4235: the exam of 2021 <tfy4235>

The exam builds an epidemic model in five steps. It begins with three differential equations (2A),
adds randomness (2B), a latent period and asymptomatic cases (2C), and commuting between towns (2D),
and ends with all of Norway (2E).

The code that is listed here comes from a short solution in NumPy and SciPy. The notebook
`reports/notebooks/tfy4235.ipynb` holds all of that solution and answers every task with it. The
figures and numbers in this report come from epipipe's library, which implements the same models
in faster code and can therefore make many more runs than the exam asks for. The notebook draws other
random numbers, so its stochastic results differ from ours by sampling error. For the stochastic models, the short solution also serves as the reference
implementation against which the #link(<scorecard>)[scorecard] checks the library.

#include "deterministic.typ"
#include "stochastic.typ"
#include "seiiar.typ"
#include "commuters.typ"
#include "norway.typ"
#include "map.typ"
