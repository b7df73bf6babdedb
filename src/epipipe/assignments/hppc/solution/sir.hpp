// Euler's method for the SIR model. Real is the type that the steps are taken in: float or double.
#pragma once
#include <array>
#include <stdexcept>
#include <vector>

template <typename Real>
struct State { Real S, I, R; };

// One step. Both flows come from the old state, and contact is beta / N.
template <typename Real>
State<Real> step(State<Real> y, Real contact, Real gamma, Real dt) {
    const Real infections = dt * contact * (y.S * y.I);
    const Real recoveries = dt * gamma * y.I;
    return {y.S - infections, y.I + (infections - recoveries), y.R + recoveries};
}

using Rows = std::vector<std::array<double, 4>>;  // t, S, I, R

// Takes n_times steps, and keeps the start and a row after every return_every steps.
template <typename Real>
Rows integrate(double S, double I, double R, double beta, double gamma, double dt,
               long long n_times, long long return_every) {
    if (!(S + I + R > 0 && dt > 0) || n_times < 0 || return_every < 1)
        throw std::invalid_argument("need S + I + R > 0, dt > 0, n_times >= 0, return_every >= 1");
    const Real contact = beta / (S + I + R);
    State<Real> y{Real(S), Real(I), Real(R)};
    Rows rows{{0, y.S, y.I, y.R}};
    for (long long n = return_every; n <= n_times; n += return_every) {
        for (long long k = 0; k < return_every; ++k) y = step<Real>(y, contact, gamma, dt);
        rows.push_back({n * dt, y.S, y.I, y.R});  // summing t += dt would gather rounding errors
    }
    return rows;
}
