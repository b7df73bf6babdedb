# -ffp-contract=off keeps a * b + c two operations, so that all processors round alike.
CXXFLAGS = -std=c++17 -Wall -ffp-contract=off $(OPTIMISE)
OPTIMISE = -O2
PYTHON = python3

# The indented lines must begin with a tab.
sir: sir.cpp sir.hpp
	$(CXX) $(CXXFLAGS) $< -o $@

# Needs pybind11 and Python's headers. On macOS, add LDFLAGS="-undefined dynamic_lookup".
SIR_python.so: SIR_python.cpp sir.hpp
	$(CXX) $(CXXFLAGS) -shared -fPIC $$($(PYTHON) -m pybind11 --includes) $< -o $@ $(LDFLAGS)
