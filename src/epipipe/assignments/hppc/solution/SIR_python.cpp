// Task 4: makes the integrator of sir.hpp a Python function that returns a NumPy array.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include "sir.hpp"

namespace py = pybind11;
using namespace py::literals;

py::array_t<double> integrate_system(double S, double I, double R, double beta, double gamma,
                                     double dt, long long n_times, long long return_every) {
    const Rows rows = integrate<double>(S, I, R, beta, gamma, dt, n_times, return_every);
    return py::array_t<double>({rows.size(), size_t{4}}, rows.front().data());  // a copy
}

PYBIND11_MODULE(SIR_python, module) {
    module.def("integrate_system", &integrate_system, "Euler's method. Returns columns t, S, I, R.",
               "S"_a, "I"_a, "R"_a, "beta"_a, "gamma"_a, "dt"_a, "n_times"_a, "return_every"_a);
}
